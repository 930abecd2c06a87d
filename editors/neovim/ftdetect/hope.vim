autocmd BufNewFile,BufRead *.hop,*.hope setlocal filetype=hope
