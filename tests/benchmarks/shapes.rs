//! Large programs, grown in several directions.

/// Twenty lines with two pipelines each, and calls that reach far back.
pub fn long_file(lines: usize) -> String {
    let block = |i: usize| {
        let (remainder, below) = (i % 7, (i / 2).max(1));
        format!(
            "! stage {i}
data item{i} == Plain{i} num ++ Boxed{i}(num # list num);
dec make{i} : num # num -> list item{i};
--- make{i}(a, b) <= if a > b then [] else Plain{i}(a * {i}) :: make{i}(a + 1, b);
dec weigh{i} : list item{i} -> num;
--- weigh{i} [] <= {i};
--- weigh{i}(Plain{i} x :: rest) <= x + weigh{i} rest;
--- weigh{i}(Boxed{i}(x, ys) :: rest) <= x * sum ys + weigh{i} rest;
dec turn{i} : list alpha # list alpha -> list alpha;
--- turn{i}([], acc) <= acc;
--- turn{i}(x :: xs, acc) <= turn{i}(xs, x :: acc);
dec keep{i} : list num -> list num;
--- keep{i} [] <= [];
--- keep{i}(x :: xs) <= if x mod 7 = {remainder} then keep{i} xs else x :: keep{i} xs;
dec stage{i} : num -> num;
--- stage{i} n <=
        if n = 0 then weigh{i}(make{i}(1, 10))
        else length(turn{i}(keep{i} xs, xs)) + stage{below}(n - 1)
        where xs == [n, n + 1, n + 2];

"
        )
    };
    format!(
        "uses lists;\n\n{}stage1 3;\n",
        (1..=lines / 20).map(block).collect::<String>()
    )
}

pub fn pipeline(stages: usize) -> String {
    let stage = |i: usize| {
        if i % 5 == 4 {
            format!("filter (> {i}) (")
        } else {
            format!("map (+ {i}) (")
        }
    };
    format!(
        "uses lists;\ndec f : list num -> num;\n--- f xs <= sum({}xs{});\n",
        (0..stages).map(stage).collect::<String>(),
        ")".repeat(stages)
    )
}

pub fn group(size: usize) -> String {
    let decs: String = (0..size)
        .map(|i| format!("dec g{i} : list num -> list num;\n"))
        .collect();
    let equations: String = (0..size)
        .map(|i| {
            format!(
                "--- g{i} [] <= [];\n--- g{i}(x :: xs) <= (x + {i}) :: g{} xs;\n",
                (i + 1) % size
            )
        })
        .collect();
    format!("uses lists;\n{decs}{equations}dec f : list num -> num;\n--- f xs <= sum(g0 xs);\n")
}

pub fn equations(count: usize) -> String {
    let equations: String = (0..count)
        .map(|i| format!("--- g({i} :: xs) <= {} :: g xs;\n", i * i))
        .collect();
    format!(
        "uses lists;\ndec g : list num -> list num;\n{equations}--- g _ <= [];\ndec f : list num -> num;\n--- f xs <= sum(g xs);\n"
    )
}

/// Each uses the one before it, and so sees all of them.
pub fn modules(count: usize) -> Vec<(String, String)> {
    let module = |i: usize| {
        let (used, inner) = if i == 0 {
            ("lists".to_owned(), "0".to_owned())
        } else {
            (format!("m{}", i - 1), format!("f{} xs", i - 1))
        };
        (
            format!("m{i}.hop"),
            format!(
                "uses {used};\ndec f{i} : list num -> num;\n--- f{i} xs <= sum(map (+ {i}) xs) + {inner};\n"
            ),
        )
    };
    (0..count).map(module).collect()
}

fn each(count: usize, text: impl Fn(usize) -> String) -> String {
    (0..count).map(text).collect()
}

/// Each function maps over what the one before it gives.
pub fn call_chain(length: usize) -> String {
    let link = |i| {
        format!(
            "dec f{0} : list num -> list num;\n--- f{0} xs <= map (+ 1) (f{i} xs);\n",
            i + 1
        )
    };
    format!(
        "uses lists;\ndec f0 : list num -> list num;\n--- f0 xs <= map (+ 1) xs;\n{}",
        each(length, link)
    )
}

pub fn list_of_pipelines(count: usize) -> String {
    let elements = each(count, |i| format!("sum(map (+ {i}) xs),\n"));
    format!("uses lists;\ndec f : list num -> list num;\n--- f xs <= [{elements}0];\n")
}

pub fn one_line(count: usize) -> String {
    let functions = each(count, |i| {
        format!("dec f{i} : list num -> num; --- f{i} xs <= sum(map (+ {i}) xs); ")
    });
    format!("uses lists;\n{functions}\n")
}

pub fn laws(count: usize) -> String {
    let function = |i| {
        format!(
            "dec f{i} : list num -> num;\n--- f{i} xs <= sum(map (+ {i}) xs);\n!law f{i}(xs <> ys) <= f{i} xs + f{i} ys;\n"
        )
    };
    format!("uses lists;\n{}", each(count, function))
}

pub fn constructors(count: usize) -> String {
    let data = each(count - 1, |i| format!(" ++ C{} num", i + 1));
    let consumer = each(count, |i| format!("--- f(C{i} x) <= x + {i};\n"));
    let producer = each(count, |i| {
        format!("--- g(C{i} x) <= C{} x;\n", (i + 1) % count)
    });
    format!(
        "data t == C0 num{data};\ndec f : t -> num;\n{consumer}dec g : t -> t;\n{producer}dec h : t -> num;\n--- h x <= f(g x);\n"
    )
}

pub fn wheres(count: usize) -> String {
    let bindings = each(count, |i| format!("\n  where v{i} == v{} + 1", i + 1));
    format!("dec f : num -> num;\n--- f x <= v0{bindings}\n  where v{count} == x;\n")
}

pub fn list_pattern(length: usize) -> String {
    format!(
        "dec f : list num -> num;\n--- f [{}_] <= 1;\n--- f _ <= 2;\n",
        "_, ".repeat(length)
    )
}

pub fn string_pattern(length: usize) -> String {
    format!(
        "dec f : list char -> num;\n--- f \"{}\" <= 1;\n--- f _ <= 2;\n",
        "a".repeat(length)
    )
}
