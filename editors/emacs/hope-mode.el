;;; hope-mode.el --- Major mode for Hope, with the Treeless server  -*- lexical-binding: t -*-

;; Version: 0.1.0
;; Package-Requires: ((emacs "28.1") (eglot "1.9"))
;; Keywords: languages
;; SPDX-License-Identifier: MIT

;;; Commentary:

;; Highlights Hope, and starts `treeless lsp' through Eglot.
;; `eglot-code-actions' on a pipeline offers "Fuse here".

;;; Code:

(require 'eglot)

(defgroup hope nil
  "Editing Hope."
  :group 'languages)

(defcustom hope-treeless-program "treeless"
  "The Treeless program."
  :type 'string)

(defcustom hope-mode-hook '(eglot-ensure)
  "What to run on entering `hope-mode'."
  :type 'hook)

(defvar hope-mode-syntax-table
  (let ((table (make-syntax-table)))
    (dolist (sign (string-to-list "#$%&*+-./:<=>?@^`{|}~"))
      (modify-syntax-entry sign "." table))
    (modify-syntax-entry ?' "_" table)
    (modify-syntax-entry ?! "<" table)
    (modify-syntax-entry ?\n ">" table)
    table))

(defconst hope--syntax-propertize
  ;; A quote that follows a name is a prime; any other starts a character.
  (syntax-propertize-rules
   ("\\_<\\('\\)\\(?:\\\\.[[:alnum:]]*\\|.\\)\\('\\)" (1 "\"") (2 "\""))))

(defconst hope--font-lock-keywords
  `((,(regexp-opt '("abstype" "data" "dec" "else" "end" "if" "in" "infix" "infixr" "infixrl"
                    "lambda" "let" "letrec" "mu" "nonop" "private" "then" "to" "type" "typevar"
                    "use" "uses" "where" "whererec" "write")
                  'symbols)
     . font-lock-keyword-face)
    ("^\\(?:---\\|dec\\)[ \t]+\\(\\_<.+?\\_>\\)" 1 font-lock-function-name-face)
    ("---\\|<=\\|=>\\|==" . font-lock-keyword-face)
    ("\\_<\\(?:true\\|false\\|nil\\|[[:upper:]].*?\\)\\_>" . font-lock-constant-face)))

;;;###autoload
(define-derived-mode hope-mode prog-mode "Hope"
  "Major mode for the functional language Hope."
  (setq-local comment-start "! "
              comment-start-skip "!+[ \t]*"
              font-lock-defaults '(hope--font-lock-keywords)
              syntax-propertize-function hope--syntax-propertize))

;;;###autoload
(add-to-list 'auto-mode-alist '("\\.hope?\\'" . hope-mode))

(add-to-list 'eglot-server-programs
             `(hope-mode . ,(lambda (&rest _) (list hope-treeless-program "lsp"))))

(provide 'hope-mode)

;;; hope-mode.el ends here
