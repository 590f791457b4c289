import assert from 'node:assert/strict'
import { promisify } from 'node:util'
import webpack from 'webpack'
import { cwd } from './project.mjs'

/** Bundles for production. Any warning but those of size fails. */
export async function runWebpack(config) {
  const stats = await promisify(webpack)({
    context: cwd,
    mode: 'production',
    performance: false,
    ...config,
  })
  assert.equal(
    stats.toString('errors-warnings').replace(/webpack .*compiled successfully.*/, ''),
    '',
  )
}
