# What `muse shell install` has fish source: the prompt segment and completion.

if status is-interactive
    set -g _muse_dist (string replace -r '/[^/]*/[^/]*$' /dist -- (status filename))

    # The first `muse` on the PATH may be another program, such as Python's.
    function _muse_run
        if test -x $_muse_dist/muse
            $_muse_dist/muse $argv
        else
            $_muse_dist/muse.cjs $argv
        end
    end

    function _muse_in_repository
        set -l folder (pwd -P 2>/dev/null)
        while not test -f "$folder/.muse/repo.json" -o -f "$folder/.muse/link.json"
            string match -q '/*' -- "$folder"; or return 1
            set folder (string replace -r '/[^/]*$' '' -- "$folder")
        end
        return 0
    end

    # For a prompt of the user's own, too.
    function muse_prompt_info
        _muse_in_repository; or return 0
        set -lx MUSE_PROMPT_ICONS $MUSE_PROMPT_ICONS
        set -lx MUSE_DIRTY_TIMEOUT $MUSE_DIRTY_TIMEOUT
        _muse_run prompt --shell fish 2>/dev/null </dev/null
    end

    # Adds the segment to the right prompt. Runs before every prompt, since a theme may be loaded later.
    function _muse_decorate --on-event fish_prompt
        functions fish_prompt fish_right_prompt | string match -qr 'muse_prompt_info|muse prompt'; and return
        functions -e _muse_theme_right_prompt
        if functions -q fish_right_prompt
            functions -c fish_right_prompt _muse_theme_right_prompt
        else
            function _muse_theme_right_prompt
            end
        end
        function fish_right_prompt
            # First, while $status is still the last command's.
            _muse_theme_right_prompt
            set -l segment (muse_prompt_info)
            test -z "$segment"; or printf ' %s' $segment
        end
    end

    function _muse_complete
        set -l typed (commandline -ct | string unescape)
        set -l words (commandline -opc)
        for line in (_muse_run shell complete -- $words[2..-1] "$typed" 2>/dev/null)
            switch $line
                case :files
                    __fish_complete_path "$typed"
                case :folders
                    __fish_complete_directories "$typed"
                case '*'
                    printf '%s\n' $line
            end
        end
    end

    complete -c muse -e
    complete -c muse -f -a '(_muse_complete)'
end
