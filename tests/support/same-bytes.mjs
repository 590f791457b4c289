import assert from 'node:assert/strict'
import { copyFileSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { dataset } from '../bench/data/datasets.mjs'
import { packseek, toNdjson } from './cli.mjs'

const BUILDS = {
  'cities.split': 'cities.ndjson',
  'names.split': 'cities.ndjson --tokenizer name=de_stem',
  'wordnet.split': 'wordnet.ndjson --text gloss',
  'sort.v3': 'cities.ndjson --field lat --index sort',
  'bitmap.v3': 'cities.ndjson --field country --index bitmap',
  'marisa.v3': 'cities.ndjson --field name --index marisa',
  'ngram.v3': 'cities.ndjson --field name --index ngram',
  'text.v3': 'cities.ndjson --field name --index text',
  'rtree.v3': 'points.ndjson --field at --index rtree',
}

/** `build(words)` runs another build of the command line in `cwd`. It must write what ours does. */
export async function assertBuildsSameBytes(cwd, build) {
  for (const name of ['cities', 'wordnet'])
    copyFileSync(await dataset(name), join(cwd, `${name}.ndjson`))
  const cities = readFileSync(join(cwd, 'cities.ndjson'), 'utf8')
    .split('\n', 20_000)
    .map((line) => JSON.parse(line))
  writeFileSync(
    join(cwd, 'points.ndjson'),
    toNdjson(cities.map(({ lon, lat }) => ({ at: `POINT(${lon} ${lat})` }))),
  )

  for (const [name, flags] of Object.entries(BUILDS)) {
    const words = (output) => [
      'build',
      ...flags.split(' '),
      '--identity',
      'f'.repeat(32),
      '-o',
      output,
    ]
    await packseek(words(`ours-${name}`), { cwd })
    await build(words(name))
    assert.ok(
      readFileSync(join(cwd, name)).equals(readFileSync(join(cwd, `ours-${name}`))),
      `${name} differs`,
    )
  }
}
