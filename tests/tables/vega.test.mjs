// Each column that a peer reads as numbers or dates is such here too, or a note says why not.
import assert from 'node:assert/strict'
import { readdirSync, readFileSync } from 'node:fs'
import { basename, join } from 'node:path'
import { test } from 'node:test'
import { cliSearch, packseek, root, run, temporaryFolder } from '../support/cli.mjs'

const folder = join(root, 'tests/bench/data/node_modules/vega-datasets/data')
const isTable = (path) =>
  /\.(csv|tsv|parquet)$/.test(path) ||
  (path.endsWith('.json') && /^\s*\[\s*\{/.test(readFileSync(path, 'utf8')))
const paths = readdirSync(folder)
  .map((name) => join(folder, name))
  .filter(isTable)
const peers = await run(join(root, 'build/tables/bin/python'), [
  join(root, 'tests/tables/peers.py'),
  ...paths,
])
const split = join(temporaryFolder(), 'table.split')
const npx = (words) => run(process.execPath, [join(root, 'dist/cli.js'), ...words])

for (const [path, columns] of Object.entries(JSON.parse(peers.stdout))) {
  test(basename(path), async (t) => {
    const build = path.endsWith('.parquet') ? npx : packseek
    const { stderr: notes } = await build(['build', path, '-o', split])
    const { fields } = JSON.parse((await packseek(['inspect', split, '--json'])).stdout)
    for (const { name, isDate, bounds, count, peer } of columns) {
      const field = fields.find((each) => each.name === name.trim())
      assert.ok(field, `${peer} has a column ${name}`)
      // pandas makes numbers of bools if some are missing.
      if (field.type === 'bool' && peer === 'pandas') continue
      if (!['int', 'uint', 'float', 'date'].includes(field.type)) {
        const note = notes.split('\n').find((line) => line.includes(`"${name}" holds strings`))
        assert.ok(note, `${name} is of type ${field.type}, with no note`)
        t.diagnostic(note)
      } else if (isDate && field.type !== 'date') {
        // pandas makes dates of integers by the name of their column alone.
        assert.equal(peer, 'pandas')
      } else {
        const where = `${bounds[0]} <= \`${field.name}\` <= ${bounds[1]}`
        assert.equal(
          (await cliSearch(split, { where, limit: 0 })).count,
          count,
          `${peer}: ${where}`,
        )
      }
    }
  })
}
