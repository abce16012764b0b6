# Draws the state as a prompt segment.

typeset -gA MUSE_DOMAIN_ICONS
: ${MUSE_DOMAIN_ICONS[midi]:=♪} ${MUSE_DOMAIN_ICONS[code]:=⌥} ${MUSE_DOMAIN_ICONS[bitcoin]:=₿}
: ${MUSE_DOMAIN_ICONS[scaffold]:=⬡} ${MUSE_DOMAIN_ICONS[_default]:=◈}
typeset -g MUSE_PROMPT=
# Whether the screen shows an older segment.
typeset -gi _muse_unpainted=0

# Sets MUSE_PROMPT. It keeps the user's options until it has seen whether `!` is special in their prompt.
_muse_draw() {
  local bang='!'
  [[ ! -o prompt_bang ]] || bang='!!'
  emulate -LR zsh
  MUSE_PROMPT=
  [[ -n $MUSE_REPO_ROOT ]] || return 0
  local icon=${MUSE_DOMAIN_ICONS[$MUSE_DOMAIN]:-$MUSE_DOMAIN_ICONS[_default]}
  [[ $MUSE_PROMPT_ICONS != 0 ]] || icon="[$MUSE_DOMAIN]"
  local name=${${${MUSE_BRANCH//[[:cntrl:]]/?}//\%/%%}//\!/$bang}
  MUSE_PROMPT="%F{magenta}$icon $name%f"
  [[ -z $MUSE_OPERATION ]] || MUSE_PROMPT+="%F{yellow}|$MUSE_OPERATION%f"
  (( ! MUSE_AHEAD )) || MUSE_PROMPT+=" %F{cyan}↑$MUSE_AHEAD%f"
  (( ! MUSE_BEHIND )) || MUSE_PROMPT+=" %F{cyan}↓$MUSE_BEHIND%f"
  (( ! MUSE_DIRTY )) || MUSE_PROMPT+=" %F{red}✗ $MUSE_DIRTY_COUNT%f"
  (( ! MUSE_STALE )) || MUSE_PROMPT+=" %F{yellow}…%f"
}

muse_prompt_info() {
  local -i last=$?
  _muse_draw
  builtin print -rn -- "$MUSE_PROMPT"
  return last
}

# A widget, since only there does $WIDGET name what the last key did. Repainting would blank an open completion menu, so
# it then waits for a key that does something else.
_muse_repaint() {
  if [[ ${WIDGET-} == *complete* || ${WIDGET-} == menu-select ]]; then
    _muse_unpainted=1
    autoload -Uz add-zle-hook-widget
    add-zle-hook-widget line-pre-redraw _muse_after_key
    return 0
  fi
  _muse_unpainted=0
  (( ! ${+functions[_muse_decorate]} )) || _muse_decorate
  zle reset-prompt
}

# The answer comes once the key has been dealt with, and brings another try.
_muse_after_key() {
  (( ! _muse_unpainted || ! _muse_fd )) || _muse_ask
  return 0
}

[[ ! -o interactive ]] || zle -N _muse_repaint
