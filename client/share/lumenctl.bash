# shellcheck shell=bash

_lumenctl() {
    # The line is split here, since COMP_WORDS is split at colons, which the names of lights have.
    local line=${COMP_LINE:0:COMP_POINT} words=("") quote="" found word char at
    for ((at = 0; at < ${#line}; at++)); do
        char=${line:at:1}
        case $quote$char in
        \"\" | \'\') quote="" ;;
        \" | \') quote=$char ;;
        \\) words[-1]+=${line:++at:1} ;;
        [[:space:]]) [[ ${words[-1]} ]] && words+=("") ;;
        *) words[-1]+=$char ;;
        esac
    done
    mapfile -t found < <("$1" complete -- "${words[@]:1}" 2>/dev/null)
    COMPREPLY=()
    if [[ ${found[0]} == :files ]]; then
        compopt -o default 2>/dev/null
        return
    fi
    local done=${words[-1]%"${2//\\/}"} format=%q
    [[ $quote ]] && format=%s
    for word in "${found[@]}"; do
        # shellcheck disable=SC2059
        COMPREPLY+=("$(printf $format "${word#"$done"}")")
    done
}

complete -F _lumenctl lumenctl
