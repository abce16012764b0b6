# Muse for zsh: a prompt segment, aliases and completion. Works under Oh My Zsh, or sourced on its own.

# The user's aliases and options must not change how the functions are read. Quoted words are never aliases.
# Each function starts with `emulate -LR`: without -R, options such as FORCE_FLOAT would stay as the user has them.
'builtin' 'typeset' '-ga' '_muse_options'
_muse_options=()
[[ ! -o 'aliases' ]] || _muse_options+=('aliases')
[[ ! -o 'sh_glob' ]] || _muse_options+=('sh_glob')
[[ ! -o 'ignore_braces' ]] || _muse_options+=('ignore_braces')
'builtin' 'setopt' 'no_aliases' 'no_sh_glob' 'no_ignore_braces'

() {
  emulate -LR zsh -o no_aliases
  typeset -g _muse_home=${${(%):-%x}:A:h}
  zmodload zsh/net/socket zsh/system zsh/datetime zsh/parameter || return
  source $_muse_home/state.zsh
  source $_muse_home/segment.zsh
  source $_muse_home/connection.zsh

  autoload -Uz add-zsh-hook
  add-zsh-hook chpwd _muse_chpwd
  add-zsh-hook preexec _muse_preexec
  # First, so that a theme's own hook reads this prompt's values.
  typeset -ga precmd_functions
  precmd_functions=(_muse_precmd ${precmd_functions:#_muse_precmd})
  _muse_chpwd

  (( ${fpath[(Ie)$_muse_home]} )) || fpath=($_muse_home $fpath)
  if (( $+functions[compdef] )); then
    autoload -Uz _muse
    compdef _muse muse
  fi

  alias mst='muse status' msts='muse status --short' mcm='muse commit -m' mco='muse checkout'
  alias mlg='muse log' mlgo='muse log --oneline' mlgg='muse log --graph'
  alias mdf='muse diff' mdfst='muse diff --stat' mbr='muse branch' mtg='muse tag'
  alias mfh='muse fetch' mpull='muse pull' mpush='muse push' mrm='muse remote'
}

(( ${#_muse_options[@]} == 0 )) || 'builtin' 'setopt' "${_muse_options[@]}"
'builtin' 'unset' '_muse_options'
