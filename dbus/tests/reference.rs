//! Generates `docs/dbus.md` from the comments in `org.lumend1.xml`, and checks that the page is
//! current.

use roxmltree::{Document, Node};

/// Returns the XML comment just before an element, without its indentation.
fn comment(node: Node<'_, '_>) -> String {
    let before =
        node.prev_siblings().skip(1).find(|sibling| !sibling.is_text()).filter(Node::is_comment);
    let text = before
        .and_then(|comment| comment.text())
        .unwrap_or_else(|| panic!("{node:?} has no comment"));
    text.trim().lines().map(str::trim).collect::<Vec<_>>().join("\n")
}

fn row(member: Node<'_, '_>) -> String {
    let attribute = |node: Node<'_, '_>, name| node.attribute(name).unwrap_or_default().to_owned();
    let args = |is_output: bool| {
        let args = member.children().filter(|arg| {
            arg.has_tag_name("arg") && (arg.attribute("direction") == Some("out")) == is_output
        });
        args.map(|arg| format!("{} {}", attribute(arg, "type"), attribute(arg, "name")))
            .collect::<Vec<_>>()
            .join(", ")
    };
    let name = attribute(member, "name");
    let (heading, kind) = match member.tag_name().name() {
        "property" => {
            let is_about_signals = |annotation: &Node<'_, '_>| {
                attribute(*annotation, "name").ends_with("EmitsChangedSignal")
            };
            let emits = member
                .children()
                .find(is_about_signals)
                .and_then(|annotation| annotation.attribute("value"));
            let kind = match (emits, member.attribute("access")) {
                (_, Some("readwrite")) => "**writable**",
                (Some("const"), _) => "constant",
                (Some(_), _) => "not announced",
                _ => "read-only",
            };
            (format!("`{name}` `{}`", attribute(member, "type")), kind)
        }
        kind if args(true).is_empty() => (format!("`{name}({})`", args(false)), kind),
        kind => (format!("`{name}({}) -> {}`", args(false), args(true)), kind),
    };
    format!("| {heading} | {kind} | {} |\n", comment(member).replace('\n', " "))
}

#[test]
fn the_reference_is_current() {
    let document = Document::parse(include_str!("../org.lumend1.xml")).unwrap();
    let mut page = String::from(
        "# D-Bus reference\n\n<!-- Made from dbus/org.lumend1.xml by `make generate`. -->\n\n",
    );
    page += &(comment(document.root_element()) + "\n");
    for interface in document.root_element().children().filter(Node::is_element) {
        page += &format!(
            "\n## {}\n\n{}\n\n| Member | | |\n|-|-|-|\n",
            interface.attribute("name").unwrap(),
            comment(interface)
        );
        page.extend(interface.children().filter(Node::is_element).map(row));
    }
    lumend_testbed::assert_current("docs/dbus.md", &page);
}
