# Print an optspec for argparse to handle cmd's options that are independent of any subcommand.
function __fish_lumenctl_global_optspecs
    string join \n session json no-start h/help V/version
end

function __fish_lumenctl_needs_command
    # Figure out if the current invocation already has a command.
    set -l cmd (commandline -opc)
    set -e cmd[1]
    argparse -s (__fish_lumenctl_global_optspecs) -- $cmd 2>/dev/null
    or return
    if set -q argv[1]
        # Also print the command, so this can be used to figure out what it is.
        echo $argv[1]
        return 1
    end
    return 0
end

function __fish_lumenctl_using_subcommand
    set -l cmd (__fish_lumenctl_needs_command)
    test -z "$cmd"
    and return 1
    contains -- $cmd[1] $argv
end

complete -c lumenctl -n "__fish_lumenctl_needs_command" -l session -d 'Use the session bus, not the system bus'
complete -c lumenctl -n "__fish_lumenctl_needs_command" -l json -d 'Print JSON, where the command reads something'
complete -c lumenctl -n "__fish_lumenctl_needs_command" -l no-start -d 'Fail at once if the daemon is not running, instead of having the bus start it'
complete -c lumenctl -n "__fish_lumenctl_needs_command" -s h -l help -d 'Print help'
complete -c lumenctl -n "__fish_lumenctl_needs_command" -s V -l version -d 'Print version'
complete -c lumenctl -n "__fish_lumenctl_needs_command" -f -a "list" -d 'List the lights'
complete -c lumenctl -n "__fish_lumenctl_needs_command" -f -a "status" -d 'Show the chips\' health, the scenes and claims, and what is lit'
complete -c lumenctl -n "__fish_lumenctl_needs_command" -f -a "get" -d 'Show the properties of a light'
complete -c lumenctl -n "__fish_lumenctl_needs_command" -f -a "set" -d 'Change lights, all in one frame, and return once that has latched'
complete -c lumenctl -n "__fish_lumenctl_needs_command" -f -a "text" -d 'Show text on a matrix, scrolling if it does not fit'
complete -c lumenctl -n "__fish_lumenctl_needs_command" -f -a "image" -d 'Show a picture, or play an animation, on a matrix or a strip'
complete -c lumenctl -n "__fish_lumenctl_needs_command" -f -a "stream" -d 'Show raw frames from standard input, under a claim'
complete -c lumenctl -n "__fish_lumenctl_needs_command" -f -a "claim" -d 'Borrow lights for a time, or while a command runs'
complete -c lumenctl -n "__fish_lumenctl_needs_command" -f -a "shot" -d 'Fire the oneshot effect of some lights'
complete -c lumenctl -n "__fish_lumenctl_needs_command" -f -a "scene" -d 'Switch a scene on or off, or show whether it is on'
complete -c lumenctl -n "__fish_lumenctl_needs_command" -f -a "chip" -d 'Show or change a chip\'s settings'
complete -c lumenctl -n "__fish_lumenctl_needs_command" -f -a "reload" -d 'Have the daemon read its configuration again'
complete -c lumenctl -n "__fish_lumenctl_needs_command" -f -a "wait" -d 'Wait until the daemon answers and its chips are online'
complete -c lumenctl -n "__fish_lumenctl_needs_command" -f -a "identify" -d 'Light each output in turn and print its name, to work out a board\'s wiring'
complete -c lumenctl -n "__fish_lumenctl_needs_command" -f -a "doctor" -d 'Check the daemon, the device nodes, permissions and the chips, without touching a bus'
complete -c lumenctl -n "__fish_lumenctl_needs_command" -f -a "watch" -d 'Show a live picture of the lights; q leaves'
complete -c lumenctl -n "__fish_lumenctl_needs_command" -f -a "snapshot" -d 'Save the picture that `watch` shows, as a PNG or an animated GIF'
complete -c lumenctl -n "__fish_lumenctl_needs_command" -f -a "completions" -d 'Print a script that completes lumenctl\'s commands in a shell'
complete -c lumenctl -n "__fish_lumenctl_needs_command" -f -a "help" -d 'Print this message or the help of the given subcommand(s)'
complete -c lumenctl -n "__fish_lumenctl_using_subcommand list" -l session -d 'Use the session bus, not the system bus'
complete -c lumenctl -n "__fish_lumenctl_using_subcommand list" -l json -d 'Print JSON, where the command reads something'
complete -c lumenctl -n "__fish_lumenctl_using_subcommand list" -l no-start -d 'Fail at once if the daemon is not running, instead of having the bus start it'
complete -c lumenctl -n "__fish_lumenctl_using_subcommand list" -s h -l help -d 'Print help'
complete -c lumenctl -n "__fish_lumenctl_using_subcommand status" -l session -d 'Use the session bus, not the system bus'
complete -c lumenctl -n "__fish_lumenctl_using_subcommand status" -l json -d 'Print JSON, where the command reads something'
complete -c lumenctl -n "__fish_lumenctl_using_subcommand status" -l no-start -d 'Fail at once if the daemon is not running, instead of having the bus start it'
complete -c lumenctl -n "__fish_lumenctl_using_subcommand status" -s h -l help -d 'Print help'
complete -c lumenctl -n "__fish_lumenctl_using_subcommand get" -l session -d 'Use the session bus, not the system bus'
complete -c lumenctl -n "__fish_lumenctl_using_subcommand get" -l json -d 'Print JSON, where the command reads something'
complete -c lumenctl -n "__fish_lumenctl_using_subcommand get" -l no-start -d 'Fail at once if the daemon is not running, instead of having the bus start it'
complete -c lumenctl -n "__fish_lumenctl_using_subcommand get" -s h -l help -d 'Print help'
complete -c lumenctl -n "__fish_lumenctl_using_subcommand set" -s c -l color -d 'A CSS name, or the form \'#ff8000\'' -r
complete -c lumenctl -n "__fish_lumenctl_using_subcommand set" -s e -l effect -d 'Such as \'timer delay_on=100 delay_off=900\'; `lumenctl get NAME effects` lists them' -r
complete -c lumenctl -n "__fish_lumenctl_using_subcommand set" -s t -l text -d 'For a matrix; it scrolls if it does not fit' -r
complete -c lumenctl -n "__fish_lumenctl_using_subcommand set" -l pixels -d 'For a strip or a matrix: values such as 0,128,255, or a drawing such as \'#.#/.#.\'' -r
complete -c lumenctl -n "__fish_lumenctl_using_subcommand set" -s f -l fade -d 'Get there gradually, over a time such as 500ms' -r
complete -c lumenctl -n "__fish_lumenctl_using_subcommand set" -s s -l scale -d 'A dimmer from 0 to 1 that holds for claims and scenes too' -r
complete -c lumenctl -n "__fish_lumenctl_using_subcommand set" -l session -d 'Use the session bus, not the system bus'
complete -c lumenctl -n "__fish_lumenctl_using_subcommand set" -l json -d 'Print JSON, where the command reads something'
complete -c lumenctl -n "__fish_lumenctl_using_subcommand set" -l no-start -d 'Fail at once if the daemon is not running, instead of having the bus start it'
complete -c lumenctl -n "__fish_lumenctl_using_subcommand set" -s h -l help -d 'Print help'
complete -c lumenctl -n "__fish_lumenctl_using_subcommand text" -l hold -d 'How long a text that fits stays, with --wait or from standard input [default: 500ms; 0 with --latest]' -r
complete -c lumenctl -n "__fish_lumenctl_using_subcommand text" -l speed -d 'Pixels per second, or seven-segment digits [default: 20; 8 up or down; 3 digits]' -r
complete -c lumenctl -n "__fish_lumenctl_using_subcommand text" -l direction -d 'Scroll this way, even if the text fits' -r -f -a "left\t''
right\t''
up\t''
down\t''"
complete -c lumenctl -n "__fish_lumenctl_using_subcommand text" -s w -l wait -d 'Scroll once, and return when that is done; fail if another sender cuts it off'
complete -c lumenctl -n "__fish_lumenctl_using_subcommand text" -l latest -d 'Show each line of standard input at once, in place of the one before'
complete -c lumenctl -n "__fish_lumenctl_using_subcommand text" -l continue -d 'Take over where a running scroll is [default: if the new text is much like the old]'
complete -c lumenctl -n "__fish_lumenctl_using_subcommand text" -l restart -d 'Come in from the edge, even if the text is scrolling already'
complete -c lumenctl -n "__fish_lumenctl_using_subcommand text" -l session -d 'Use the session bus, not the system bus'
complete -c lumenctl -n "__fish_lumenctl_using_subcommand text" -l json -d 'Print JSON, where the command reads something'
complete -c lumenctl -n "__fish_lumenctl_using_subcommand text" -l no-start -d 'Fail at once if the daemon is not running, instead of having the bus start it'
complete -c lumenctl -n "__fish_lumenctl_using_subcommand text" -s h -l help -d 'Print help'
complete -c lumenctl -n "__fish_lumenctl_using_subcommand image" -l speed -d 'Pixels per second, for a banner' -r
complete -c lumenctl -n "__fish_lumenctl_using_subcommand image" -l invert -d 'Light the dark pixels, whatever the ground'
complete -c lumenctl -n "__fish_lumenctl_using_subcommand image" -l bright -d 'Light the bright pixels, whatever the ground'
complete -c lumenctl -n "__fish_lumenctl_using_subcommand image" -l loop -d 'Play an animation or a banner until interrupted, not just once'
complete -c lumenctl -n "__fish_lumenctl_using_subcommand image" -l fit -d 'Shrink a banner to fit, instead of scrolling it'
complete -c lumenctl -n "__fish_lumenctl_using_subcommand image" -l session -d 'Use the session bus, not the system bus'
complete -c lumenctl -n "__fish_lumenctl_using_subcommand image" -l json -d 'Print JSON, where the command reads something'
complete -c lumenctl -n "__fish_lumenctl_using_subcommand image" -l no-start -d 'Fail at once if the daemon is not running, instead of having the bus start it'
complete -c lumenctl -n "__fish_lumenctl_using_subcommand image" -s h -l help -d 'Print help'
complete -c lumenctl -n "__fish_lumenctl_using_subcommand stream" -s p -l priority -d 'The highest priority that names a light shows on it' -r
complete -c lumenctl -n "__fish_lumenctl_using_subcommand stream" -l fps -d 'Frames per second at most [default: as fast as the chip latches them]' -r
complete -c lumenctl -n "__fish_lumenctl_using_subcommand stream" -l session -d 'Use the session bus, not the system bus'
complete -c lumenctl -n "__fish_lumenctl_using_subcommand stream" -l json -d 'Print JSON, where the command reads something'
complete -c lumenctl -n "__fish_lumenctl_using_subcommand stream" -l no-start -d 'Fail at once if the daemon is not running, instead of having the bus start it'
complete -c lumenctl -n "__fish_lumenctl_using_subcommand stream" -s h -l help -d 'Print help'
complete -c lumenctl -n "__fish_lumenctl_using_subcommand claim" -s c -l color -d 'A CSS name, or the form \'#ff8000\'' -r
complete -c lumenctl -n "__fish_lumenctl_using_subcommand claim" -s e -l effect -d 'Such as \'timer delay_on=100 delay_off=900\'; `lumenctl get NAME effects` lists them' -r
complete -c lumenctl -n "__fish_lumenctl_using_subcommand claim" -s t -l text -d 'For a matrix; it scrolls if it does not fit' -r
complete -c lumenctl -n "__fish_lumenctl_using_subcommand claim" -l pixels -d 'For a strip or a matrix: values such as 0,128,255, or a drawing such as \'#.#/.#.\'' -r
complete -c lumenctl -n "__fish_lumenctl_using_subcommand claim" -s f -l fade -d 'Get there gradually, over a time such as 500ms' -r
complete -c lumenctl -n "__fish_lumenctl_using_subcommand claim" -s p -l priority -d 'The highest priority that names a light shows on it' -r
complete -c lumenctl -n "__fish_lumenctl_using_subcommand claim" -l for -d 'Return at once, and let the claim end after this time' -r
complete -c lumenctl -n "__fish_lumenctl_using_subcommand claim" -l session -d 'Use the session bus, not the system bus'
complete -c lumenctl -n "__fish_lumenctl_using_subcommand claim" -l json -d 'Print JSON, where the command reads something'
complete -c lumenctl -n "__fish_lumenctl_using_subcommand claim" -l no-start -d 'Fail at once if the daemon is not running, instead of having the bus start it'
complete -c lumenctl -n "__fish_lumenctl_using_subcommand claim" -s h -l help -d 'Print help'
complete -c lumenctl -n "__fish_lumenctl_using_subcommand shot" -l session -d 'Use the session bus, not the system bus'
complete -c lumenctl -n "__fish_lumenctl_using_subcommand shot" -l json -d 'Print JSON, where the command reads something'
complete -c lumenctl -n "__fish_lumenctl_using_subcommand shot" -l no-start -d 'Fail at once if the daemon is not running, instead of having the bus start it'
complete -c lumenctl -n "__fish_lumenctl_using_subcommand shot" -s h -l help -d 'Print help'
complete -c lumenctl -n "__fish_lumenctl_using_subcommand scene" -l no-wait -d 'Return before the change has latched, and so succeed with a chip offline'
complete -c lumenctl -n "__fish_lumenctl_using_subcommand scene" -l session -d 'Use the session bus, not the system bus'
complete -c lumenctl -n "__fish_lumenctl_using_subcommand scene" -l json -d 'Print JSON, where the command reads something'
complete -c lumenctl -n "__fish_lumenctl_using_subcommand scene" -l no-start -d 'Fail at once if the daemon is not running, instead of having the bus start it'
complete -c lumenctl -n "__fish_lumenctl_using_subcommand scene" -s h -l help -d 'Print help'
complete -c lumenctl -n "__fish_lumenctl_using_subcommand chip" -l enabled -d 'Off puts the chip in shutdown' -r -f -a "on\t''
off\t''"
complete -c lumenctl -n "__fish_lumenctl_using_subcommand chip" -l blanked -d '323x: darken all outputs' -r -f -a "on\t''
off\t''"
complete -c lumenctl -n "__fish_lumenctl_using_subcommand chip" -l pwm-frequency -d '3235A, 3236A: 3000 or 22000' -r
complete -c lumenctl -n "__fish_lumenctl_using_subcommand chip" -l current -d '3196A, 3730: in steps of 5, up to the configured current' -r
complete -c lumenctl -n "__fish_lumenctl_using_subcommand chip" -l audio -d '3196A, 3730: let the audio input modulate the LEDs' -r -f -a "on\t''
off\t''"
complete -c lumenctl -n "__fish_lumenctl_using_subcommand chip" -l gain -d '3196A, 3730: the audio gain, in steps of 3' -r
complete -c lumenctl -n "__fish_lumenctl_using_subcommand chip" -l agc -d '3196A: automatic gain control' -r -f -a "off\t''
fast\t''
slow\t''"
complete -c lumenctl -n "__fish_lumenctl_using_subcommand chip" -l reset -d 'Reset the chip, and then restore its state'
complete -c lumenctl -n "__fish_lumenctl_using_subcommand chip" -l session -d 'Use the session bus, not the system bus'
complete -c lumenctl -n "__fish_lumenctl_using_subcommand chip" -l json -d 'Print JSON, where the command reads something'
complete -c lumenctl -n "__fish_lumenctl_using_subcommand chip" -l no-start -d 'Fail at once if the daemon is not running, instead of having the bus start it'
complete -c lumenctl -n "__fish_lumenctl_using_subcommand chip" -s h -l help -d 'Print help'
complete -c lumenctl -n "__fish_lumenctl_using_subcommand reload" -l session -d 'Use the session bus, not the system bus'
complete -c lumenctl -n "__fish_lumenctl_using_subcommand reload" -l json -d 'Print JSON, where the command reads something'
complete -c lumenctl -n "__fish_lumenctl_using_subcommand reload" -l no-start -d 'Fail at once if the daemon is not running, instead of having the bus start it'
complete -c lumenctl -n "__fish_lumenctl_using_subcommand reload" -s h -l help -d 'Print help'
complete -c lumenctl -n "__fish_lumenctl_using_subcommand wait" -s t -l timeout -d 'Fail after this long' -r
complete -c lumenctl -n "__fish_lumenctl_using_subcommand wait" -l daemon -d 'Wait only for the daemon'
complete -c lumenctl -n "__fish_lumenctl_using_subcommand wait" -l session -d 'Use the session bus, not the system bus'
complete -c lumenctl -n "__fish_lumenctl_using_subcommand wait" -l json -d 'Print JSON, where the command reads something'
complete -c lumenctl -n "__fish_lumenctl_using_subcommand wait" -l no-start -d 'Fail at once if the daemon is not running, instead of having the bus start it'
complete -c lumenctl -n "__fish_lumenctl_using_subcommand wait" -s h -l help -d 'Print help'
complete -c lumenctl -n "__fish_lumenctl_using_subcommand identify" -s d -l dwell -d 'How long each output stays lit' -r
complete -c lumenctl -n "__fish_lumenctl_using_subcommand identify" -l session -d 'Use the session bus, not the system bus'
complete -c lumenctl -n "__fish_lumenctl_using_subcommand identify" -l json -d 'Print JSON, where the command reads something'
complete -c lumenctl -n "__fish_lumenctl_using_subcommand identify" -l no-start -d 'Fail at once if the daemon is not running, instead of having the bus start it'
complete -c lumenctl -n "__fish_lumenctl_using_subcommand identify" -s h -l help -d 'Print help'
complete -c lumenctl -n "__fish_lumenctl_using_subcommand doctor" -l session -d 'Use the session bus, not the system bus'
complete -c lumenctl -n "__fish_lumenctl_using_subcommand doctor" -l json -d 'Print JSON, where the command reads something'
complete -c lumenctl -n "__fish_lumenctl_using_subcommand doctor" -l no-start -d 'Fail at once if the daemon is not running, instead of having the bus start it'
complete -c lumenctl -n "__fish_lumenctl_using_subcommand doctor" -s h -l help -d 'Print help'
complete -c lumenctl -n "__fish_lumenctl_using_subcommand watch" -l frames -d 'Print this many frames, and exit' -r
complete -c lumenctl -n "__fish_lumenctl_using_subcommand watch" -l caption -d 'A line to show below the picture; may be repeated' -r
complete -c lumenctl -n "__fish_lumenctl_using_subcommand watch" -l session -d 'Use the session bus, not the system bus'
complete -c lumenctl -n "__fish_lumenctl_using_subcommand watch" -l json -d 'Print JSON, where the command reads something'
complete -c lumenctl -n "__fish_lumenctl_using_subcommand watch" -l no-start -d 'Fail at once if the daemon is not running, instead of having the bus start it'
complete -c lumenctl -n "__fish_lumenctl_using_subcommand watch" -s h -l help -d 'Print help'
complete -c lumenctl -n "__fish_lumenctl_using_subcommand snapshot" -l for -d 'How long a GIF runs, up to a minute [default: 3s]' -r
complete -c lumenctl -n "__fish_lumenctl_using_subcommand snapshot" -l columns -d 'The width to lay the lights out in, as of a terminal' -r
complete -c lumenctl -n "__fish_lumenctl_using_subcommand snapshot" -l session -d 'Use the session bus, not the system bus'
complete -c lumenctl -n "__fish_lumenctl_using_subcommand snapshot" -l json -d 'Print JSON, where the command reads something'
complete -c lumenctl -n "__fish_lumenctl_using_subcommand snapshot" -l no-start -d 'Fail at once if the daemon is not running, instead of having the bus start it'
complete -c lumenctl -n "__fish_lumenctl_using_subcommand snapshot" -s h -l help -d 'Print help'
complete -c lumenctl -n "__fish_lumenctl_using_subcommand completions" -l session -d 'Use the session bus, not the system bus'
complete -c lumenctl -n "__fish_lumenctl_using_subcommand completions" -l json -d 'Print JSON, where the command reads something'
complete -c lumenctl -n "__fish_lumenctl_using_subcommand completions" -l no-start -d 'Fail at once if the daemon is not running, instead of having the bus start it'
complete -c lumenctl -n "__fish_lumenctl_using_subcommand completions" -s h -l help -d 'Print help'
complete -c lumenctl -n "__fish_lumenctl_using_subcommand help; and not __fish_seen_subcommand_from list status get set text image stream claim shot scene chip reload wait identify doctor watch snapshot completions help" -f -a "list" -d 'List the lights'
complete -c lumenctl -n "__fish_lumenctl_using_subcommand help; and not __fish_seen_subcommand_from list status get set text image stream claim shot scene chip reload wait identify doctor watch snapshot completions help" -f -a "status" -d 'Show the chips\' health, the scenes and claims, and what is lit'
complete -c lumenctl -n "__fish_lumenctl_using_subcommand help; and not __fish_seen_subcommand_from list status get set text image stream claim shot scene chip reload wait identify doctor watch snapshot completions help" -f -a "get" -d 'Show the properties of a light'
complete -c lumenctl -n "__fish_lumenctl_using_subcommand help; and not __fish_seen_subcommand_from list status get set text image stream claim shot scene chip reload wait identify doctor watch snapshot completions help" -f -a "set" -d 'Change lights, all in one frame, and return once that has latched'
complete -c lumenctl -n "__fish_lumenctl_using_subcommand help; and not __fish_seen_subcommand_from list status get set text image stream claim shot scene chip reload wait identify doctor watch snapshot completions help" -f -a "text" -d 'Show text on a matrix, scrolling if it does not fit'
complete -c lumenctl -n "__fish_lumenctl_using_subcommand help; and not __fish_seen_subcommand_from list status get set text image stream claim shot scene chip reload wait identify doctor watch snapshot completions help" -f -a "image" -d 'Show a picture, or play an animation, on a matrix or a strip'
complete -c lumenctl -n "__fish_lumenctl_using_subcommand help; and not __fish_seen_subcommand_from list status get set text image stream claim shot scene chip reload wait identify doctor watch snapshot completions help" -f -a "stream" -d 'Show raw frames from standard input, under a claim'
complete -c lumenctl -n "__fish_lumenctl_using_subcommand help; and not __fish_seen_subcommand_from list status get set text image stream claim shot scene chip reload wait identify doctor watch snapshot completions help" -f -a "claim" -d 'Borrow lights for a time, or while a command runs'
complete -c lumenctl -n "__fish_lumenctl_using_subcommand help; and not __fish_seen_subcommand_from list status get set text image stream claim shot scene chip reload wait identify doctor watch snapshot completions help" -f -a "shot" -d 'Fire the oneshot effect of some lights'
complete -c lumenctl -n "__fish_lumenctl_using_subcommand help; and not __fish_seen_subcommand_from list status get set text image stream claim shot scene chip reload wait identify doctor watch snapshot completions help" -f -a "scene" -d 'Switch a scene on or off, or show whether it is on'
complete -c lumenctl -n "__fish_lumenctl_using_subcommand help; and not __fish_seen_subcommand_from list status get set text image stream claim shot scene chip reload wait identify doctor watch snapshot completions help" -f -a "chip" -d 'Show or change a chip\'s settings'
complete -c lumenctl -n "__fish_lumenctl_using_subcommand help; and not __fish_seen_subcommand_from list status get set text image stream claim shot scene chip reload wait identify doctor watch snapshot completions help" -f -a "reload" -d 'Have the daemon read its configuration again'
complete -c lumenctl -n "__fish_lumenctl_using_subcommand help; and not __fish_seen_subcommand_from list status get set text image stream claim shot scene chip reload wait identify doctor watch snapshot completions help" -f -a "wait" -d 'Wait until the daemon answers and its chips are online'
complete -c lumenctl -n "__fish_lumenctl_using_subcommand help; and not __fish_seen_subcommand_from list status get set text image stream claim shot scene chip reload wait identify doctor watch snapshot completions help" -f -a "identify" -d 'Light each output in turn and print its name, to work out a board\'s wiring'
complete -c lumenctl -n "__fish_lumenctl_using_subcommand help; and not __fish_seen_subcommand_from list status get set text image stream claim shot scene chip reload wait identify doctor watch snapshot completions help" -f -a "doctor" -d 'Check the daemon, the device nodes, permissions and the chips, without touching a bus'
complete -c lumenctl -n "__fish_lumenctl_using_subcommand help; and not __fish_seen_subcommand_from list status get set text image stream claim shot scene chip reload wait identify doctor watch snapshot completions help" -f -a "watch" -d 'Show a live picture of the lights; q leaves'
complete -c lumenctl -n "__fish_lumenctl_using_subcommand help; and not __fish_seen_subcommand_from list status get set text image stream claim shot scene chip reload wait identify doctor watch snapshot completions help" -f -a "snapshot" -d 'Save the picture that `watch` shows, as a PNG or an animated GIF'
complete -c lumenctl -n "__fish_lumenctl_using_subcommand help; and not __fish_seen_subcommand_from list status get set text image stream claim shot scene chip reload wait identify doctor watch snapshot completions help" -f -a "completions" -d 'Print a script that completes lumenctl\'s commands in a shell'
complete -c lumenctl -n "__fish_lumenctl_using_subcommand help; and not __fish_seen_subcommand_from list status get set text image stream claim shot scene chip reload wait identify doctor watch snapshot completions help" -f -a "help" -d 'Print this message or the help of the given subcommand(s)'
