function __lumenctl_complete
    set -l before (commandline -opc)
    set -l partial (commandline -ct | string trim --chars "'\"")
    set -l found (lumenctl complete -- $before[2..] "$partial" 2>/dev/null)
    if test "$found[1]" = :files
        __fish_complete_path "$partial"
    else
        string join \n -- $found
    end
end

complete --command lumenctl --no-files --arguments '(__lumenctl_complete)'
