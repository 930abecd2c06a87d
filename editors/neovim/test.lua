-- Applies "Fuse here" to `energy` in the open file, and saves it. editors/test runs this.

local function wait_for(what, condition)
  assert(vim.wait(120000, condition, 50), "timed out waiting for " .. what)
end

local function fuse()
  assert(vim.bo.filetype == "hope", "the file was not recognised as Hope")
  wait_for("a not-treeless diagnostic", function()
    return vim.tbl_contains(
      vim.tbl_map(function(diagnostic)
        return diagnostic.code or diagnostic.user_data.lsp.code
      end, vim.diagnostic.get(0)),
      "not-treeless"
    )
  end)

  -- Stands for the user, who picks the first entry of the menu.
  local picked
  vim.ui.select = function(items, options, choose)
    picked = options.format_item(items[1])
    choose(items[1], 1)
  end
  assert(vim.fn.search("squares(upto") > 0, "the pipeline is not in the file")
  vim.lsp.buf.code_action()
  wait_for("the edit", function()
    return vim.bo.modified
  end)
  assert(vim.startswith(picked, "Fuse here"), "the first action was " .. picked)
  vim.cmd("silent write")
end

local has_passed, reason = pcall(fuse)
if not has_passed then
  io.stderr:write(reason, "\n")
end
vim.cmd(has_passed and "quitall" or "cquit")
