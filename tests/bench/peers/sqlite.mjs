import { run } from '../../support/cli.mjs'
import { dataset } from '../data/datasets.mjs'
import { rowsOf, TEXT_FIELDS } from './common.mjs'

/** Loads a data set with SQLite's own shell. `indexes` are lists of columns; prose gets FTS5. */
export async function sqliteScript(name, indexes, pageSize = 4096) {
  const [, ...fields] = Object.keys((await rowsOf(name))[0])
  const text = TEXT_FIELDS[name]
  return [
    `pragma page_size = ${pageSize}; pragma journal_mode = off; pragma synchronous = off;`,
    'pragma cache_size = -1000000; pragma temp_store = memory; pragma threads = 2;',
    'create temp table lines (line);',
    '.mode ascii',
    '.separator "\\037" "\\n"',
    `.import ${JSON.stringify(await dataset(name))} lines --schema temp`,
    `create table t (id integer primary key, ${fields});`,
    `insert into t select line ->> 'id', ${fields.map((field) => `line ->> '${field}'`)} from lines;`,
    ...indexes.map((columns, i) => `create index i${i} on t (${columns});`),
    ...(text
      ? [
          `create virtual table words using fts5(${text}, content = t, content_rowid = id, tokenize = 'unicode61 remove_diacritics 0');`,
          "insert into words (words) values ('rebuild'), ('optimize');",
        ]
      : []),
    '',
  ].join('\n')
}

export const runSqlite = (path, script) => run('sqlite3', ['-bail', path], { input: script })
