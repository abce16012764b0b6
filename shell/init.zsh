# What `muse shell install` has .zshrc source: the plugin, and its segment added to whatever theme is in use.

[[ -o 'interactive' ]] || 'builtin' 'return' 0
'builtin' 'source' "${${(%):-%x}:A:h}/muse.plugin.zsh"

() {
  emulate -LR zsh -o no_aliases
  (( $+functions[_muse_precmd] )) || return 0
  source $_muse_home/theme.zsh
  (( $+functions[compdef] )) || { autoload -Uz compinit && compinit -i }
  # Powerlevel10k reads its settings in its own hook. Other themes may build their prompt in theirs.
  precmd_functions=(_muse_decorate_p10k ${precmd_functions:#_muse_decorate(|_p10k)} _muse_decorate)
}
