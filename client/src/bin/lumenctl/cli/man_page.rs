//! Generates the man page from clap's definitions, and checks that the copy in `client/share` is
//! current. That copy lets a cross build install the page without running lumenctl.

use clap::CommandFactory;
use clap_mangen::Man;
use lumend_testbed::assert_current;

use super::Cli;

#[test]
fn the_man_page_is_current() {
    let mut lumenctl = Cli::command().disable_help_subcommand(true);
    let commands: Vec<_> =
        lumenctl.get_subcommands().filter(|command| !command.is_hide_set()).cloned().collect();
    lumenctl.build();
    let mut page = Vec::new();
    let man = Man::new(lumenctl.clone()).title("LUMENCTL").source("lumend").manual("User Commands");
    for section in [Man::render_title, Man::render_name_section, Man::render_synopsis_section] {
        section(&man, &mut page).unwrap();
    }
    let mut page = String::from_utf8(page).unwrap()
        + &verbatim(".SH OPTIONS", &help(lumenctl, "{options}{after-help}"));
    page += ".SH COMMANDS\n";
    for command in commands {
        let name = command.get_name().to_owned();
        let command = command.bin_name(format!("lumenctl {name}")).disable_help_flag(true);
        page += &verbatim(
            &format!(".SS {name}"),
            &help(command, "{about}\n\n{usage}\n\n{all-args}{after-help}"),
        );
    }
    page += ".SH ENVIRONMENT\n.TP\n.B LUMEND_BUS\nWith session or user, use the session bus.\n.TP\n.B NO_COLOR\nPrint no colors.\n";
    page += ".SH EXIT STATUS\n0 on success, 1 on failure, and 2 for a wrong flag.\n";
    page += ".SH SEE ALSO\n.BR lumend (8),\n.BR lumend.toml (5)\n";
    assert_current("client/share/lumenctl.1", &page);
}

fn help(command: clap::Command, template: &'static str) -> String {
    command.help_template(template).next_line_help(true).term_width(72).render_help().to_string()
}

/// Makes a roff section that prints `text` unchanged. `.nf` turns line filling off until `.fi`, and
/// `\&` keeps a line from being read as a roff request.
fn verbatim(heading: &str, text: &str) -> String {
    let escaped = text.trim_end().replace('\\', "\\e").replace('-', "\\-").replace('°', "\\(de");
    let lines: String = escaped.lines().map(|line| format!("\\&{}\n", line.trim_end())).collect();
    format!("{heading}\n.nf\n{lines}.fi\n")
}
