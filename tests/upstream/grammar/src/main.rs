//! Parses each line of standard input, and prints its tree as JSON: a word is a string, and a clause
//! a list of pairs of how each part occurs and the part. A query that is refused gives `null`.

use tantivy_query_grammar::{parse_query, Occur, UserInputAst, UserInputLeaf};

fn to_json(tree: &UserInputAst) -> String {
    match tree {
        UserInputAst::Clause(parts) => {
            let pairs: Vec<String> = parts
                .iter()
                .map(|(occur, part)| format!("[\"{}\",{}]", name_of(*occur), to_json(part)))
                .collect();
            format!("[{}]", pairs.join(","))
        }
        UserInputAst::Boost(part, _) => to_json(part),
        UserInputAst::Leaf(leaf) => match leaf.as_ref() {
            UserInputLeaf::Literal(word) => format!("{:?}", word.phrase),
            _ => "null".to_string(),
        },
    }
}

fn name_of(occur: Option<Occur>) -> &'static str {
    match occur {
        None => "default",
        Some(Occur::Must) => "must",
        Some(Occur::MustNot) => "must not",
        Some(Occur::Should) => "should",
    }
}

fn main() -> std::io::Result<()> {
    for line in std::io::stdin().lines() {
        let tree = parse_query(&line?);
        println!("{}", tree.map_or("null".to_string(), |tree| to_json(&tree)));
    }
    Ok(())
}
