if exists("b:current_syntax")
  finish
endif

syntax iskeyword @,48-57,_,192-255,'

syntax keyword hopeDeclaration abstype data dec infix infixr infixrl private type typevar
syntax keyword hopeImport use uses
syntax keyword hopeConditional if then else
syntax keyword hopeKeyword let letrec in where whererec lambda mu nonop end write to
syntax keyword hopeConstant true false nil

syntax match hopeOperator "[-#$%&*+./:<=>?@\\^`{|}~]\+"
syntax match hopeKeyword "\%(---\|<=\|=>\|==\)[-#$%&*+./:<=>?@\\^`{|}~]\@!"
syntax match hopeConstructor "\<\u\k*"
syntax match hopeNumber "\<\d\+\%(\.\d\+\)\=\%([eE][-+]\=\d\+\)\="
syntax match hopeCharacter "\k\@1<!'\%(\\.\w*\|.\)'"
syntax region hopeString start=+"+ skip=+\\.+ end=+"\|$+
syntax match hopeComment "\%(\%^#\)\=!.*" contains=hopeDirective,@Spell
syntax match hopeDirective "!\%(law\|allow\)\s" contained

highlight default link hopeDeclaration Structure
highlight default link hopeImport Include
highlight default link hopeConditional Conditional
highlight default link hopeKeyword Keyword
highlight default link hopeConstant Constant
highlight default link hopeOperator Operator
highlight default link hopeConstructor Constant
highlight default link hopeNumber Number
highlight default link hopeCharacter Character
highlight default link hopeString String
highlight default link hopeComment Comment
highlight default link hopeDirective PreProc

let b:current_syntax = "hope"
