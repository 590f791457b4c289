// The installed package in each runtime for servers, as it is and bundled into one file.
import assert from 'node:assert/strict'
import { readdirSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import * as esbuild from 'esbuild'
import { packseek, root, run, temporaryFolder } from '../support/cli.mjs'
import { cwd, env, EXPECTED, store, tools } from './project.mjs'
import { runWebpack } from './webpack.mjs'

const RUNTIMES = {
  'Node 22': [join(tools, 'node22/bin/node')],
  'Node 24': [join(tools, 'node24/bin/node')],
  Deno: [join(tools, '@deno/linux-x64-glibc/deno'), 'run', '--allow-all', '--cached-only'],
  Bun: [join(tools, '@oven/bun-linux-x64/bin/bun'), '--no-install'],
}
const skip =
  `${process.platform} ${process.arch}` !== 'linux x64' && 'the runtimes are for Linux on x64'

for (const [name, [program, ...flags]] of Object.entries(RUNTIMES)) {
  const inRuntime = (...words) => run(program, [...flags, ...words], { cwd, env, timeout: 120_000 })

  test(`${name} builds and searches, and then ends`, { skip }, async () => {
    assert.deepEqual(JSON.parse((await inRuntime('function.js', store.url)).stdout), EXPECTED)
  })

  test(`${name} runs the command line`, { skip }, async () => {
    const cli = 'node_modules/packseek/dist/cli.js'
    const file = join(temporaryFolder(), 'rows.split')
    await inRuntime(cli, 'build', join(root, 'tests/samples/rows.ndjson'), '-o', file)
    assert.deepEqual(
      await inRuntime(cli, 'search', file, 'fox'),
      await packseek(['search', file, 'fox']),
    )
  })
}

const withEsbuild = (format) => async (outfile) => {
  const entryPoints = [join(cwd, 'function.js')]
  const { warnings } = await esbuild.build({
    entryPoints,
    outfile,
    format,
    bundle: true,
    platform: 'node',
  })
  assert.deepEqual(warnings, [])
}
const withWebpack = (file) =>
  runWebpack({
    entry: './function.js',
    target: 'node',
    output: { path: join(file, '..'), filename: 'main.cjs' },
  })

for (const [name, fileName, bundle] of [
  ['esbuild, as CommonJS', 'main.cjs', withEsbuild('cjs')],
  ['esbuild, as an ES module', 'main.mjs', withEsbuild('esm')],
  ['webpack', 'main.cjs', withWebpack],
]) {
  test(`a function is bundled into one file by ${name}`, async () => {
    const folder = temporaryFolder()
    await bundle(join(folder, fileName))
    assert.deepEqual(
      readdirSync(folder).filter((file) => !file.endsWith('LICENSE.txt')),
      [fileName],
    )
    const { stdout } = await run(process.execPath, [fileName, store.url], { cwd: folder, env })
    assert.deepEqual(JSON.parse(stdout), EXPECTED)
  })
}
