//! Text for hovers and tooltips.
//!
//! It is kept as a structure until it is rendered, so that nothing a user wrote in a name, a string
//! or a comment can become markup.

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct RichText {
    blocks: Vec<Block>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
enum Block {
    Code(String),
    Paragraph {
        is_bullet: bool,
        /// What stands before the verdict.
        lead: String,
        verdict: String,
        prose: String,
    },
    Rule,
}

impl RichText {
    pub fn is_empty(&self) -> bool {
        self.blocks.is_empty()
    }

    /// Adds a block of Hope.
    pub fn code(&mut self, code: impl Into<String>) -> &mut RichText {
        self.blocks.push(Block::Code(code.into()));
        self
    }

    /// Adds a paragraph, in which what stands between backticks is code, as in a diagnostic.
    pub fn paragraph(&mut self, prose: impl Into<String>) -> &mut RichText {
        self.verdict("", prose)
    }

    /// Adds a paragraph of `verdict`, in bold, and then `prose`.
    pub fn verdict(&mut self, verdict: &str, prose: impl Into<String>) -> &mut RichText {
        self.push_paragraph(false, String::new(), verdict, prose.into())
    }

    /// Adds an item of a list: `verdict`, in bold unless it is empty, and then `prose`.
    pub fn bullet(&mut self, verdict: &str, prose: impl Into<String>) -> &mut RichText {
        self.push_paragraph(true, String::new(), verdict, prose.into())
    }

    /// Adds an item of a list: `plain` words, their term of art in brackets and in bold, and why.
    pub(crate) fn glossed(&mut self, plain: &str, term: &str, reason: Option<String>) {
        let reason = reason.map(|reason| format!(": {reason}"));
        let rest = format!("){}.", reason.unwrap_or_default());
        self.push_paragraph(true, format!("{plain} ("), term, rest);
    }

    /// Adds `other` below a rule.
    pub fn section(&mut self, other: RichText) -> &mut RichText {
        if !self.is_empty() && !other.is_empty() {
            self.blocks.push(Block::Rule);
        }
        self.blocks.extend(other.blocks);
        self
    }

    pub fn to_markdown(&self) -> String {
        self.render(|block| match block {
            Block::Code(code) => {
                let longest_run = code.split(|c| c != '`').map(str::len).max();
                let fence = "`".repeat(longest_run.unwrap_or(0).max(2) + 1);
                format!("{fence}hope\n{code}\n{fence}")
            }
            Block::Paragraph { verdict, prose, .. } if verdict.is_empty() => markdown(prose),
            Block::Paragraph {
                lead,
                verdict,
                prose,
                ..
            } => {
                let [lead, verdict, prose] = [lead.as_str(), verdict.trim(), prose].map(markdown);
                format!("{lead}**{verdict}**{prose}")
            }
            Block::Rule => "---".to_owned(),
        })
    }

    pub fn to_plain_text(&self) -> String {
        self.render(|block| match block {
            Block::Code(code) => code.clone(),
            Block::Paragraph {
                lead,
                verdict,
                prose,
                ..
            } => format!("{lead}{verdict}{prose}"),
            Block::Rule => "---".to_owned(),
        })
    }

    fn push_paragraph(
        &mut self,
        is_bullet: bool,
        lead: String,
        verdict: &str,
        prose: String,
    ) -> &mut RichText {
        self.blocks.push(Block::Paragraph {
            is_bullet,
            lead,
            verdict: verdict.to_owned(),
            prose,
        });
        self
    }

    fn render(&self, text_of: impl Fn(&Block) -> String) -> String {
        let mut text = String::new();
        let mut is_in_list = false;
        for block in &self.blocks {
            let is_bullet = matches!(block, Block::Paragraph { is_bullet, .. } if *is_bullet);
            if !text.is_empty() {
                text += if is_bullet && is_in_list {
                    "\n"
                } else {
                    "\n\n"
                };
            }
            text += if is_bullet { "- " } else { "" };
            text += &text_of(block);
            is_in_list = is_bullet;
        }
        text
    }
}

/// Escapes all markup but code between backticks on one line, and keeps lines and their indents.
fn markdown(prose: &str) -> String {
    let lines = prose.lines().flat_map(|line| line.split('\r'));
    let lines: Vec<String> = lines.map(markdown_line).collect();
    lines.join("  \n")
}

fn markdown_line(line: &str) -> String {
    let mut rest = line.trim_start_matches([' ', '\t']);
    let mut text = match line.len() - rest.len() {
        1 if line.starts_with(' ') => " ".to_owned(),
        indent => "\u{a0}".repeat(indent),
    };
    while let Some(c) = rest.chars().next() {
        rest = rest.strip_prefix(c).unwrap_or_default();
        let code = (c == '`').then(|| rest.split_once('`')).flatten();
        match code.filter(|(code, after)| !code.is_empty() && !after.starts_with('`')) {
            Some((code, after)) => {
                text.extend(["`", code, "`"]);
                rest = after;
            }
            None => {
                // These start no markup, or none before a space or in the middle of a line.
                let is_harmless = matches!(c, ',' | ';' | '\'' | '"' | '?' | '%' | '/')
                    || (c == '-' && text.ends_with(char::is_alphabetic))
                    || (matches!(c, ':' | '.') && (rest.is_empty() || rest.starts_with(' ')))
                        && !text.trim().bytes().all(|byte| byte.is_ascii_digit());
                text.extend((c.is_ascii_punctuation() && !is_harmless).then_some('\\'));
                text.push(c);
            }
        }
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    fn paragraph(prose: &str) -> String {
        RichText::default().paragraph(prose).to_markdown()
    }

    #[test]
    fn markup_in_prose_stays_text() {
        assert_eq!(
            paragraph("![a](b) <b> *c*\n# d\n1. e"),
            "\\!\\[a\\]\\(b\\) \\<b\\> \\*c\\*  \n\\# d  \n1\\. e"
        );
    }

    #[test]
    fn backticks_mark_code_only_in_pairs() {
        assert_eq!(paragraph("use `x * y`, or `."), "use `x * y`, or \\`.");
        assert_eq!(paragraph("```\n<b>"), "\\`\\`\\`  \n\\<b\\>");
    }

    #[test]
    fn code_cannot_close_its_own_fence() {
        let markdown = RichText::default().code("\"```\"").to_markdown();
        assert_eq!(markdown, "````hope\n\"```\"\n````");
    }

    #[test]
    fn plain_text_has_no_escapes() {
        let mut text = RichText::default();
        text.code("f : num").verdict("safe", ": a_b");
        text.bullet("", "one").bullet("two", "");
        assert_eq!(text.to_plain_text(), "f : num\n\nsafe: a_b\n\n- one\n- two");
    }
}
