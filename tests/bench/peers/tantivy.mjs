import { mkdirSync, readFileSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import { packseek, root, temporaryFolder } from '../../support/cli.mjs'

export const tantivy = join(root, 'build/bench/tantivy/bin/tantivy-peer')

/** The words that make Tantivy index standard input into `folder`, with the fields and the store of `split`. */
export async function tantivyWords(split, folder, threads) {
  const scratch = temporaryFolder()
  await packseek(['extract', split, 'meta.json', '-o', scratch])
  const { schema, index_settings } = JSON.parse(readFileSync(join(scratch, 'meta.json')))
  rmSync(folder, { recursive: true, force: true })
  mkdirSync(folder)
  return [tantivy, 'write', JSON.stringify({ schema, index_settings, threads }), folder]
}
