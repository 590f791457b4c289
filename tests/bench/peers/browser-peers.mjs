// Each peer prepares its engine and its data, and has a function that a blank page runs. That
// gives a query's count, and the ids of its first whole rows.
import { cpSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { build } from 'esbuild'
import { parquetWriteFile } from 'hyparquet-writer'
import { close, createIndex } from 'pagefind'
import { packseek, root } from '../../support/cli.mjs'
import { dataset } from '../data/datasets.mjs'
import { folder, kept, rowsOf, textFlags } from './common.mjs'
import { runSqlite, sqliteScript } from './sqlite.mjs'

const here = fileURLToPath(new URL('.', import.meta.url))
const bundle = (contents, name) =>
  build({
    stdin: { contents, resolveDir: here },
    outfile: join(folder, name),
    bundle: true,
    minify: true,
    format: 'esm',
  })

export const ours = {
  name: 'packseek',
  takes: () => true,
  async prepare(name) {
    cpSync(join(root, 'dist'), join(folder, 'dist'), { recursive: true })
    await packseek([
      'build',
      await dataset(name),
      '-o',
      join(folder, `${name}.split`),
      ...textFlags(name),
    ])
  },
  async search({ store, dataset, tests = [], words = [], isPhrase, limit }) {
    const spell = ({ field, prefix, least, most }) => {
      if (prefix) return `${field} like ${JSON.stringify(`${prefix}%`)}`
      return least === most
        ? `${field} == ${JSON.stringify(least)}`
        : `${least} <= ${field} <= ${most}`
    }
    const index = await (await import('/dist/browser.js')).open(`${store}/${dataset}.split`)
    const text = isPhrase ? `"${words.join(' ')}"` : words.join(' ')
    const { count, hits, stats } = await index.search({
      text,
      where: tests.map(spell).join(' and '),
      limit,
    })
    return { count, ids: hits.map(({ doc }) => doc.id), stats }
  },
}

// Each shape of query has a covering index, as its README advises.
const COVERING = {
  cities: [
    'name, country, feature, population, lon, lat',
    'country, population, name, feature, lon, lat',
    'lon, lat, name, country, feature, population',
  ],
  flights: [
    'origin, delay, time, distance, destination',
    'destination, time, delay, distance, origin',
  ],
  wordnet: [],
}

const sqlite = (pageSize) => ({
  name: 'sql.js-httpvfs',
  settings: { pageSize },
  takes: () => true,
  async prepare(name) {
    await bundle("export { createDbWorker } from 'sql.js-httpvfs'", 'sqlite.js')
    for (const file of ['sqlite.worker.js', 'sql-wasm.wasm'])
      cpSync(join(here, 'node_modules/sql.js-httpvfs/dist', file), join(folder, file))
    await kept(`${name}.${pageSize}.db`, async (path) =>
      runSqlite(path, `${await sqliteScript(name, COVERING[name], pageSize)}vacuum;`),
    )
  },
  async search({ store, dataset, pageSize, tests, words, isPhrase, limit }) {
    const config = {
      serverMode: 'full',
      requestChunkSize: pageSize,
      url: `${store}/${dataset}.${pageSize}.db`,
    }
    const { createDbWorker } = await import('/sqlite.js')
    const { db } = await createDbWorker(
      [{ from: 'inline', config }],
      '/sqlite.worker.js',
      '/sql-wasm.wasm',
    )
    const spell = ({ field, least, most }) =>
      least === most ? `${field} = ?` : `${field} between ? and ?`
    const from = words ? 'words where words match ?' : `t where ${tests.map(spell).join(' and ')}`
    const values = words
      ? [`"${words.join(isPhrase ? ' ' : '" "')}"`]
      : tests.flatMap(({ least, most }) => [...new Set([least, most])])
    const [{ count }] = await db.query(`select count(*) as count from ${from}`, values)
    const select = words
      ? `select * from t where id in (select rowid from ${from} order by rank limit ${limit})`
      : `select * from ${from} limit ${limit}`
    return { count, ids: limit ? (await db.query(select, values)).map(({ id }) => id) : [] }
  },
})

// Large groups suit a scan, and small ones a look-up.
const parquet = (rowGroupSize, pageSize) => ({
  name: 'hyparquet',
  settings: { rowGroupSize },
  takes: ({ tests }) => tests,
  async prepare(name) {
    await bundle(
      "export { asyncBufferFromUrl, cachedAsyncBuffer, parquetMetadataAsync, parquetReadObjects, rowIndex } from 'hyparquet'",
      'parquet.js',
    )
    await kept(`${name}.${rowGroupSize}.parquet`, async (filename) => {
      const rows = await rowsOf(name)
      const typeOf = (data) =>
        typeof data[0] === 'string' ? 'STRING' : data.every(Number.isInteger) ? 'INT32' : 'DOUBLE'
      const columnData = Object.keys(rows[0]).map((field) => {
        const data = rows.map((row) => row[field])
        return {
          name: field,
          data,
          type: typeOf(data),
          nullable: false,
          columnIndex: true,
          bloomFilter: field === 'name',
        }
      })
      parquetWriteFile({ filename, columnData, rowGroupSize, pageSize })
    })
  },
  async search({ store, dataset, rowGroupSize, tests, limit, sizes }) {
    const library = await import('/parquet.js')
    const name = `${dataset}.${rowGroupSize}.parquet`
    const file = library.cachedAsyncBuffer(
      await library.asyncBufferFromUrl({
        url: `${store}/${name}`,
        byteLength: sizes[name],
        requestInit: { cache: 'no-store' },
      }),
    )
    const metadata = await library.parquetMetadataAsync(file, { initialFetchSize: 128 << 10 })
    const read = (options) =>
      library.parquetReadObjects({ file, metadata, useOffsetIndex: true, ...options })
    const filter = Object.fromEntries(
      tests.map(({ field, least, most }) => [
        field,
        least === most ? { $eq: least } : { $gte: least, $lte: most },
      ]),
    )
    const matches = await read({
      filter,
      columns: Object.keys(filter),
      includeRowIndex: true,
      usePageIndex: true,
      useBloomFilters: true,
    })
    const rows = await Promise.all(
      matches
        .slice(0, limit)
        .map((match) =>
          read({ rowStart: match[library.rowIndex], rowEnd: match[library.rowIndex] + 1 }),
        ),
    )
    return { count: matches.length, ids: rows.flat().map(({ id }) => id) }
  },
})

const pagefind = {
  name: 'Pagefind',
  // It matches the forms of a word too.
  isInexact: true,
  takes: ({ words }) => words,
  prepare: (name) =>
    kept('pagefind', async (outputPath) => {
      const { index } = await createIndex()
      const rows = await rowsOf(name)
      for (let at = 0; at < rows.length; at += 100) {
        await Promise.all(
          rows.slice(at, at + 100).map(({ id, word, pos, gloss }) =>
            index.addCustomRecord({
              url: `/${id}`,
              content: gloss,
              meta: { word, pos },
              language: 'en',
            }),
          ),
        )
      }
      await index.writeFiles({ outputPath })
      await close()
    }),
  async search({ words, isPhrase, limit }) {
    const { results } = await (
      await import('/pagefind/pagefind.js')
    ).search(isPhrase ? `"${words.join(' ')}"` : words.join(' '))
    const rows = await Promise.all(results.slice(0, limit).map((result) => result.data()))
    return { count: results.length, ids: rows.map(({ url }) => Number(url.slice(1))) }
  },
}

/** Of several with one name, the fastest counts for each query. */
export const peers = [
  sqlite(4096),
  sqlite(32_768),
  parquet(500_000, 64 << 10),
  parquet(32_768, 16 << 10),
  pagefind,
]
