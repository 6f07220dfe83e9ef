//! A picture that is written as text, such as `.#./###`. `#` is a lit pixel and `.` a dark one. A
//! slash, a comma or a space ends a row.

/// Rows of lit and dark pixels, from the top left corner. Pixels outside the drawing are dark.
#[derive(Clone, Debug)]
pub struct Drawing {
    rows: Vec<Vec<bool>>,
}

impl Drawing {
    /// Returns `None` if `text` is not a drawing.
    pub fn parse(text: &str) -> Option<Self> {
        let is_gap = |c: char| c == ',' || c == '/' || c.is_whitespace();
        if !text.contains(['#', '.']) || !text.chars().all(|c| is_gap(c) || "#.".contains(c)) {
            return None;
        }
        let rows = text.split(is_gap).filter(|row| !row.is_empty());
        Some(Self { rows: rows.map(|row| row.chars().map(|c| c == '#').collect()).collect() })
    }

    /// Whether the pixel in column `x` of row `y` is lit.
    pub fn is_lit(&self, x: usize, y: usize) -> bool {
        self.rows.get(y).and_then(|row| row.get(x)) == Some(&true)
    }

    /// Fails if the drawing is larger than the `light`, which has this `width` and `height`.
    pub fn check_fits(&self, light: &str, width: usize, height: usize) -> Result<(), String> {
        let (across, down) = (self.rows.iter().map(Vec::len).max().unwrap_or(0), self.rows.len());
        if across > width || down > height {
            return Err(format!(
                "the drawing is {across} x {down}, and {light} only {width} x {height}"
            ));
        }
        Ok(())
    }
}
