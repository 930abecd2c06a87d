//! The commands of the prompt that are not Hope. Each is a line that starts with a colon.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Command {
    Type,
    Cost,
    Fuse,
    Reload,
    Load,
    Run,
    Undo,
    Help,
    Quit,
}

/// Each with its usage and its purpose. The start of a name means the first that has it.
const ALL: [(Command, &str, &str); 9] = [
    (
        Command::Type,
        ":type EXPR",
        "Give the type of an expression, and do not evaluate it",
    ),
    (
        Command::Cost,
        ":costs [EXPR]",
        "Evaluate, and count steps, cells and closures; alone, do so from now on",
    ),
    (
        Command::Fuse,
        ":fuse NAME",
        "Remove the intermediate data of a function, and show the result",
    ),
    (
        Command::Reload,
        ":reload",
        "Read the file and the modules again",
    ),
    (
        Command::Load,
        ":load FILE",
        "Take the definitions of a file",
    ),
    (
        Command::Run,
        ":run",
        "Evaluate the expressions of that file",
    ),
    (
        Command::Undo,
        ":undo",
        "Take back the last definition, fusion or `save`",
    ),
    (Command::Help, ":help", "Show this"),
    (Command::Quit, ":quit", "Leave, as do `exit;` and Ctrl-D"),
];

const HOPE: &str = "\
Type Hope, and end each item with `;`. An item can take several lines.
  6 * 7;                  Evaluate an expression
  uses lists;             Bring in a module
  dec f : num -> num;     Declare a function, or start it anew
  --- f n <= n + 1;       Give it an equation, or replace the one with these patterns
  display;                Show the definitions
  save NAME;              Move them to the new module NAME.hop
Tab completes a name, and Ctrl-C stops an evaluation. A command can be shortened, as in `:t`.";

impl Command {
    /// `None` if the line is no command. Else the command, or its unknown name, and its argument.
    pub fn read(line: &str) -> Option<(Result<Command, &str>, &str)> {
        let line = line.trim();
        let rest = line.strip_prefix(':')?;
        if rest.starts_with('?') {
            return Some((Ok(Command::Help), ""));
        }
        let length = rest
            .find(|c: char| !c.is_alphabetic())
            .unwrap_or(rest.len());
        let (name, argument) = line.split_at(length + 1);
        let known = ALL
            .iter()
            .find(|(_, usage, _)| length > 0 && usage.starts_with(name));
        let argument = Some(argument.trim_start()).filter(|argument| *argument != ";");
        Some((
            known.map(|(command, ..)| *command).ok_or(name),
            argument.unwrap_or_default(),
        ))
    }

    pub fn names() -> impl Iterator<Item = &'static str> {
        ALL.iter()
            .filter_map(|(_, usage, _)| usage.split(' ').next())
    }

    pub fn usage(self) -> &'static str {
        let own = ALL.iter().find(|(command, ..)| *command == self);
        own.map_or("", |(_, usage, _)| usage)
    }

    pub fn help() -> String {
        let lines = ALL.map(|(_, usage, purpose)| format!("  {usage:24}{purpose}\n"));
        format!("{HOPE}\n{}", lines.concat())
    }
}
