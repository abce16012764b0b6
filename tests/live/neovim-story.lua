-- Run inside Neovim by neovim.test.ts, with song.txt open.
local function shown()
  local marks = {}
  for _, sign in ipairs(vim.fn.sign_getplaced("%", { group = "muse" })[1].signs) do
    table.insert(marks, sign.lnum .. vim.trim(vim.fn.sign_getdefined(sign.name)[1].text))
  end
  return vim.api.nvim_eval_statusline(vim.o.statusline, { maxwidth = 80 }).str .. " | " .. table.concat(marks, " ")
end

local function expect(wanted)
  local function arrived()
    return shown() == wanted
  end
  assert(vim.wait(30000, arrived, 5), ("expected %q, got %q"):format(wanted, shown()))
end

local function type_in(commands)
  vim.cmd("silent " .. commands)
  -- Neovim raises this itself only between keystrokes.
  vim.cmd("doautocmd TextChanged")
end

local function shell(script)
  local output = vim.fn.system({ "sh", "-ec", script })
  assert(vim.v.shell_error == 0, output)
end

local ok, failure = pcall(function()
  vim.o.statusline = "%{v:lua.require'muse'.statusline()}"
  expect("main | ")

  type_in("call setline(1, 'ONE') | 3delete | call append('$', 'five')")
  expect("main | 1~ 2_ 4+")
  vim.cmd("silent write")
  expect("main *1 | 1~ 2_ 4+")
  shell("muse commit -m saved")
  expect("main | ")
  shell("muse checkout -b '50%f'; muse reset HEAD~1")
  expect("50%f *1 | 1~ 2_ 4+")

  shell("muse daemon stop; touch new.txt")
  expect("50%f *2 | 1~ 2_ 4+")

  vim.cmd("silent edit dos.txt")
  type_in("call append(0, 'first')")
  expect("50%f *2 | 1+")
  vim.cmd("silent edit! empty.txt")
  type_in("call setline(1, 'text')")
  expect("50%f *2 | 1+")
  type_in("%delete")
  expect("50%f *2 | ")
  vim.cmd("silent edit! ../elsewhere.txt")
  expect(" | ")
end)

io.stdout:write(ok and "done" or failure)
vim.cmd(ok and "qall!" or "cquit!")
