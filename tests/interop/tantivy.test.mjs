// The real Tantivy reads our splits, and we read the segments that it writes.
import assert from 'node:assert/strict'
import { join } from 'node:path'
import { before, describe, test } from 'node:test'
import { open } from 'packseek'
import { packseek, temporaryFolder, toNdjson } from '../support/cli.mjs'
import { corpora } from './corpora.mjs'
import { peer, settingsOf } from './peer.mjs'
import { generateQueries } from './queries.mjs'

const QUERIES_PER_TEST = 150
const folder = temporaryFolder()
let seed = 0

const isClose = (a, b) => Math.abs(a - b) <= 1e-5 * Math.max(a, b)

/** Tantivy gives every field as an array, and a date without zeros at its end. */
const asTantivyGives = (doc) =>
  Object.fromEntries(
    Object.entries(doc).map(([name, value]) => [
      name,
      [name === 'at' ? value.replace(/(\.\d*?)0+Z$/, '$1Z') : value].flat(),
    ]),
  )
const withoutHidden = (doc) =>
  Object.fromEntries(Object.entries(doc).filter(([name]) => !name.startsWith('_')))

async function assertSameHits(index, text, ours, theirs) {
  assert.equal(ours.length, theirs.length, text)
  for (const [rank, { row, score, doc }] of theirs.entries()) {
    let hit = ours[rank]
    assert.ok(isClose(hit.score ?? 0, score), `${text}: ${hit.score} for ${score} at rank ${rank}`)
    if (hit.row !== row) {
      // Sums that differ in their last bits may swap places. Equal ones may not.
      const [found] = (await index.search({ text, where: `id == ${doc.id[0]}` })).hits
      const swapped = theirs.find((other) => other.row === hit.row)
      assert.ok(
        found.score !== hit.score || swapped?.score !== score,
        `${text}: order at rank ${rank}`,
      )
      assert.ok(isClose(found.score, score), text)
      hit = found
    }
    assert.equal(hit.row, row, text)
    assert.deepEqual(asTantivyGives(hit.doc), withoutHidden(doc), text)
  }
}

/** Tantivy answers on `split`; we answer on it and on each of `copies`. */
async function assertAgrees(version, corpus, split, copies = []) {
  // Tantivy's own skip entries make it prune wrongly in fields without norms. Ours must not.
  const pruned = copies.length === 0

  const queries = generateQueries(corpus, QUERIES_PER_TEST, ++seed, version)
  const answers = await peer(version).ask(
    split,
    queries.map(({ query }) => ({ query, documents: true, pruned })),
  )
  assert.ok(answers.filter(({ count }) => count > 0).length > queries.length / 2)
  for (const path of [split, ...copies]) {
    await packseek(['verify', path])
    const index = await open(path)
    for (const [i, { text }] of queries.entries()) {
      const counted = await index.search({ text })
      assert.equal(counted.count, answers[i].count, text)
      await assertSameHits(index, text, counted.hits, answers[i].hits)
      assert.deepEqual((await index.search({ text, count: false })).hits, counted.hits, text)
    }
    index.close()
  }
}

const WRITERS = {
  'quickwit-0-6': { compression: 'lz4' },
  'quickwit-0-8': { compression: 'zstd(compression_level=3)' },
  'quickwit-0-9': { compression: 'zstd(compression_level=3)', segment_size: 30_000, deletes: true },
  fst: { compression: 'none', segment_size: 50_000, deletes: true },
}

for (const [name, load] of Object.entries(corpora)) {
  describe(name, () => {
    const ours = join(folder, `${name}.split`)
    let corpus, input
    before(async () => {
      corpus = await load(folder)
      input = toNdjson(corpus.rows)
      await packseek(['build', '-', '-o', ours, ...corpus.flags], { input })
    })

    for (const version of ['quickwit-0-8', 'quickwit-0-9']) {
      test(`${version} opens our split from its hotcache, and answers as we do`, () =>
        assertAgrees(version, corpus, ours))

      test(`${version} reads our string columns`, async () => {
        const fields = Object.keys(corpus.kinds).filter(
          (field) => corpus.kinds[field] === 'keyword',
        )
        assert.deepEqual(
          await peer(version).ask(
            ours,
            fields.map((strings) => ({ strings })),
          ),
          fields.map((field) => corpus.rows.map((row) => [row[field] ?? []].flat())),
        )
      })
    }

    for (const [version, { compression, segment_size, deletes }] of Object.entries(WRITERS)) {
      test(`we answer as ${version} does on its segments, bundled by it or by us`, async () => {
        const theirs = join(folder, `${name}-${version}`)
        const settings = { ...(await settingsOf(ours)), segment_size }
        settings.index_settings.docstore_compression = compression
        if (deletes) settings.delete = Array.from({ length: 3000 }, (_, i) => i * 19)
        await peer(version).write(theirs, settings, input)
        await peer(version).bundle(theirs, `${theirs}.split`)
        await packseek(['pack', theirs, '-o', `${theirs}-packed.split`])
        await assertAgrees(version, corpus, `${theirs}.split`, [`${theirs}-packed.split`])

        const [all] = await peer(version).ask(`${theirs}-packed.split`, [{ query: '*' }])
        assert.equal(all.count, corpus.rows.length - (settings.delete?.length ?? 0))
      })
    }
  })
}
