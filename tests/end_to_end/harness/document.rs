//! The client's side of an open document. Its columns count UTF-16 units, and its lines end in LF
//! or CRLF.

use serde_json::{Value, json};

#[derive(Clone)]
pub struct Document {
    pub uri: String,
    pub text: String,
    pub version: i64,
}

impl Document {
    /// The parameters of a request about the whole document.
    pub fn whole(&self) -> Value {
        let range = json!({ "start": self.position(0), "end": self.position(self.text.len()) });
        json!({ "textDocument": { "uri": self.uri }, "range": range })
    }

    /// The parameters of any request at the `$0` of `excerpt`, where that first stands.
    pub fn at(&self, excerpt: &str) -> Value {
        let start = self.find(&excerpt.replace("$0", ""));
        self.at_offset(start + excerpt.find("$0").unwrap_or(0))
    }

    pub fn at_offset(&self, offset: usize) -> Value {
        let position = self.position(offset);
        json!({
            "textDocument": { "uri": self.uri },
            "position": position,
            "positions": [position],
            "range": { "start": position, "end": position },
            "context": { "diagnostics": [], "includeDeclaration": true, "triggerKind": 1, "isRetrigger": false },
        })
    }

    pub fn range_of(&self, excerpt: &str) -> Value {
        let start = self.find(excerpt);
        json!({ "start": self.position(start), "end": self.position(start + excerpt.len()) })
    }

    pub fn text_in(&self, range: &Value) -> &str {
        &self.text[self.offset(&range["start"])..self.offset(&range["end"])]
    }

    /// The text after a list of text edits.
    pub fn after(&self, edits: &Value) -> String {
        let mut edits: Vec<&Value> = edits.as_array().unwrap().iter().collect();
        edits.sort_by_key(|edit| self.offset(&edit["range"]["start"]));
        let mut text = self.text.clone();
        for edit in edits.into_iter().rev() {
            let [start, end] = ["start", "end"].map(|side| self.offset(&edit["range"][side]));
            text.replace_range(start..end, edit["newText"].as_str().unwrap());
        }
        text
    }

    /// The text after a workspace edit in either of its forms, which must be for this version.
    pub fn after_workspace_edit(&self, edit: &Value) -> String {
        let Some(changes) = edit["documentChanges"].as_array() else {
            return self.after(&edit["changes"][&self.uri]);
        };
        let is_ours = |change: &&Value| change["textDocument"]["uri"] == self.uri;
        let change = changes.iter().find(is_ours).unwrap();
        assert_eq!(change["textDocument"]["version"], self.version);
        self.after(&change["edits"])
    }

    fn find(&self, excerpt: &str) -> usize {
        let start = self.text.find(excerpt);
        start.unwrap_or_else(|| panic!("no {excerpt:?} in:\n{}", self.text))
    }

    fn position(&self, offset: usize) -> Value {
        let before = &self.text[..offset];
        let column = before.rsplit('\n').next().unwrap().encode_utf16().count();
        json!({ "line": before.matches('\n').count(), "character": column })
    }

    fn offset(&self, position: &Value) -> usize {
        let [line, column] = ["line", "character"].map(|key| position[key].as_u64().unwrap());
        let earlier = self.text.split_inclusive('\n').take(line as usize);
        let start: usize = earlier.map(str::len).sum();
        let units: Vec<u16> = (self.text[start..].encode_utf16())
            .take(column as usize)
            .collect();
        start + String::from_utf16(&units).unwrap().len()
    }
}
