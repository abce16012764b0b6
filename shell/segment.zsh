# Draws the state as a prompt segment.

typeset -gA MUSE_DOMAIN_ICONS
: ${MUSE_DOMAIN_ICONS[midi]:=♪} ${MUSE_DOMAIN_ICONS[code]:=⌥} ${MUSE_DOMAIN_ICONS[bitcoin]:=₿}
: ${MUSE_DOMAIN_ICONS[scaffold]:=⬡} ${MUSE_DOMAIN_ICONS[_default]:=◈}
typeset -g MUSE_PROMPT=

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
