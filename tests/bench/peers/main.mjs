// Runs the parts that are named, or all, and puts each between its marks in docs/performance.md.
import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { root } from '../../support/cli.mjs'
import { builds } from './builds.mjs'
import { cold } from './cold.mjs'
import { regex } from './regex.mjs'
import { kernels, startup } from './small.mjs'
import { warm } from './warm.mjs'

const PARTS = { startup, kernels, warm, regex, builds, cold }
const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PARTS)
if (!names.every((name) => name in PARTS)) {
  console.error(`usage: scripts/bench [${Object.keys(PARTS).join(' | ')}]...`)
  process.exit(2)
}
const page = join(root, 'docs/performance.md')
for (const name of names) {
  const tables = await PARTS[name]()
  console.log(`${tables}\n`)
  const [start, end] = [`<!-- scripts/bench ${name} -->`, '<!-- end -->']
  writeFileSync(
    page,
    readFileSync(page, 'utf8').replace(
      new RegExp(`${start}[^]*?${end}`),
      () => `${start}\n\n${tables}\n\n${end}`,
    ),
  )
}
