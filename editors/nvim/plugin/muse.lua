if vim.g.loaded_muse then
  return
end
vim.g.loaded_muse = true

require("muse").start()
