# Adds the segment to the user's theme, and changes nothing else of it. Runs before every prompt, since a theme may be
# loaded later, or set its prompt anew each time.

# What was last put in front of RPROMPT.
typeset -g _muse_inserted

_muse_decorate() {
  local substitutes=
  [[ ! -o prompt_subst ]] || substitutes=1
  emulate -LR zsh
  ! _muse_has_p10k || return 0
  # The two names share one value, but each reads as unset until it has been assigned.
  local right=${RPROMPT:-$RPS1}
  [[ -z $_muse_inserted ]] || { right=${right/"$_muse_inserted"}; RPROMPT=$right }
  _muse_inserted=
  [[ $PROMPT$right != *(MUSE_PROMPT|muse_prompt_info)* ]] || return 0
  if [[ -n $substitutes && $PROMPT == *' $(git_prompt_info)' ]]; then
    # Oh My Zsh's default theme, and those like it, end in git's segment.
    PROMPT+='${MUSE_PROMPT:+$MUSE_PROMPT }'
  elif [[ -n $substitutes ]]; then
    _muse_inserted='${MUSE_PROMPT:+$MUSE_PROMPT'${right:+ }'}'
  elif [[ -n $MUSE_PROMPT ]]; then
    # Turning PROMPT_SUBST on would change what the user's own prompt means, so the text itself goes in. It is left
    # with nothing that could run, in case a later hook turns the option on.
    _muse_inserted=${MUSE_PROMPT//[\$\`\\]/?}${right:+ }
  fi
  [[ -z $_muse_inserted ]] || RPROMPT=$_muse_inserted$right
  return 0
}

_muse_has_p10k() {
  (( $+functions[p10k] )) && [[ $precmd_functions == *_p9k_precmd* ]]
}

# Lists the segment after git's, or else at the end of the first line on the left.
_muse_decorate_p10k() {
  emulate -LR zsh
  _muse_has_p10k || return 0
  # With no setting at all, Powerlevel10k offers its wizard, which a setting of ours would prevent.
  (( $+POWERLEVEL9K_LEFT_PROMPT_ELEMENTS || $+_POWERLEVEL9K_LEFT_PROMPT_ELEMENTS )) || return 0
  local -a left=(context dir vcs) right=($POWERLEVEL9K_RIGHT_PROMPT_ELEMENTS)
  (( ! $+POWERLEVEL9K_LEFT_PROMPT_ELEMENTS )) || left=($POWERLEVEL9K_LEFT_PROMPT_ELEMENTS)
  (( ! $left[(I)muse(|_joined)] && ! $right[(I)muse(|_joined)] )) || return 0
  if (( $right[(I)vcs] )); then
    right[$right[(I)vcs]]=(vcs muse)
    typeset -ga POWERLEVEL9K_RIGHT_PROMPT_ELEMENTS=($right)
  else
    local -i at=$left[(I)vcs]
    (( at )) || at=$(( $left[(i)(newline|prompt_char)] - 1 ))
    typeset -ga POWERLEVEL9K_LEFT_PROMPT_ELEMENTS=(${left[1,at]} muse ${left[at+1,-1]})
  fi
  p10k reload
}

# Powerlevel10k calls this once for each prompt, and expands the two references whenever it repaints.
prompt_muse() {
  p10k segment -b 0 -f 5 -e -c '$MUSE_PROMPT' -t '$MUSE_PROMPT'
}
