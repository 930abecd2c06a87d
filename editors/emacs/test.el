;;; test.el --- Apply "Fuse here" to `energy' in the open file, and save it  -*- lexical-binding: t -*-

;; editors/test runs this in batch mode.

(require 'cl-lib)

(cl-assert (eq major-mode 'hope-mode))

;; Eglot connects after a command, and batch mode runs none.
(let ((eglot-sync-connect 120))
  (run-hooks 'post-command-hook))
(cl-assert (eglot-current-server))

(search-forward "squares(upto")
(goto-char (match-beginning 0))

;; Stands for the user, who picks the first "Fuse here" of the menu.
(cl-letf (((symbol-function 'completing-read)
           (lambda (_prompt actions &rest _)
             (car (all-completions "Fuse here" actions)))))
  (let ((eglot-confirm-server-initiated-edits nil)
        (last-nonmenu-event ?a))
    (call-interactively #'eglot-code-actions)))

(save-buffer)
(eglot-shutdown (eglot-current-server))
