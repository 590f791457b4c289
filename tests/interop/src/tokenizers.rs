//! The tokenizers that can be put together from Tantivy's own parts, under packseek's names.

use tantivy::tokenizer::{
    AsciiFoldingFilter, Language, LowerCaser, NgramTokenizer, RawTokenizer, RegexTokenizer,
    RemoveLongFilter, SimpleTokenizer, Stemmer, TextAnalyzer,
};
use tantivy::Index;

const LANGUAGES: [(&str, Language); 18] = [
    ("ar", Language::Arabic),
    ("da", Language::Danish),
    ("de", Language::German),
    ("el", Language::Greek),
    ("en", Language::English),
    ("es", Language::Spanish),
    ("fi", Language::Finnish),
    ("fr", Language::French),
    ("hu", Language::Hungarian),
    ("it", Language::Italian),
    ("nl", Language::Dutch),
    ("no", Language::Norwegian),
    ("pt", Language::Portuguese),
    ("ro", Language::Romanian),
    ("ru", Language::Russian),
    ("sv", Language::Swedish),
    ("ta", Language::Tamil),
    ("tr", Language::Turkish),
];

pub fn register(index: &Index) {
    let words = || {
        TextAnalyzer::builder(SimpleTokenizer::default())
            .filter(RemoveLongFilter::limit(255))
            .filter(LowerCaser)
    };
    let lowercase = TextAnalyzer::builder(RawTokenizer::default())
        .filter(LowerCaser)
        .filter(RemoveLongFilter::limit(255))
        .build();
    let tokenizers = index.tokenizers();
    tokenizers.register("default", words().build());
    tokenizers.register("folded", words().filter(AsciiFoldingFilter).build());
    tokenizers.register("lowercase", lowercase.clone());
    tokenizers.register("grams", NgramTokenizer::new(2, 3, false).unwrap());
    tokenizers.register(
        "parts",
        RegexTokenizer::new(r"\p{Lu}\p{Ll}*|\d+|a|ab").unwrap(),
    );
    for (code, language) in LANGUAGES {
        let stemmed = words().filter(Stemmer::new(language)).build();
        tokenizers.register(&format!("{code}_stem"), stemmed);
    }
    index
        .fast_field_tokenizer()
        .register("lowercase", lowercase);
    index
        .fast_field_tokenizer()
        .register("raw", RawTokenizer::default());
}
