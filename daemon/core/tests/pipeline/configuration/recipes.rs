//! The manual's table of services.

const PAGE: &str = include_str!("../../../../../docs/recipes.md");

#[test]
fn each_services_lines_can_be_pasted() {
    let rows =
        PAGE.lines().filter_map(|row| row.split(" | ").nth(1)).filter(|cell| cell.contains(" = "));
    let tables = rows.enumerate().map(|(n, cell)| {
        format!("[input.i{n}]\n{}\n", cell.replace("<br>", "\n").replace('`', ""))
    });
    assert_eq!(crate::rig::config(&tables.collect::<String>()).setup.inputs.len(), 9);
}
