// Writes the npm package's scripts and modules into dist/. scripts/bundle runs it.
import { createHash } from 'node:crypto'
import { readFileSync, writeFileSync } from 'node:fs'
import { gzipSync } from 'node:zlib'
import { build } from 'esbuild'

const names = ['search', 'search-full', 'build']
const folder = process.env.PACKSEEK_MODULES ?? 'build/wasm/wasm'
const modules = names.map((name) => readFileSync(`${folder}/${name}.wasm`))
const stamp = createHash('sha256').update(Buffer.concat(modules)).digest('hex').slice(0, 12)

/** A section that has only a name, of under 127 bytes. */
const customSection = (name) => Buffer.from([0, name.length + 1, name.length, ...Buffer.from(name)])

for (const [i, name] of names.entries()) {
  const bytes = Buffer.concat([modules[i], customSection(`${name} ${stamp}`)])
  writeFileSync(`dist/${name}.wasm`, bytes)
  const base64 = gzipSync(bytes, { level: 9 }).toString('base64')
  writeFileSync(`dist/${name}-inlined.js`, `export default '${base64}'\n`)
}

const bundle = (sources, options) =>
  build({
    entryPoints: sources.map((source) => `js/${source}.ts`),
    outdir: 'dist',
    entryNames: '[name]',
    bundle: true,
    minify: true,
    format: 'esm',
    target: 'es2022',
    platform: 'neutral',
    external: ['node:*', '*.wasm', '*-inlined.js', './s3-signer.js', './parquet.js', './yaml.js'],
    logLevel: 'warning',
    ...options,
  })

const worker = await bundle(['entries/node-worker'], { format: 'cjs', write: false })
const define = {
  MODULES_STAMP: JSON.stringify(stamp),
  NODE_WORKER_SOURCE: JSON.stringify(worker.outputFiles[0].text),
  PACKAGE_VERSION: JSON.stringify(JSON.parse(readFileSync('package.json', 'utf8')).version),
}
// One file for each platform, so that a page without a bundler loads it in one request.
await bundle(['entries/browser', 'entries/browser-worker', 'entries/workerd', 's3-signer'], {
  define,
})
// These keep their comments, some of which are for bundlers.
await bundle(['entries/node', 'entries/cli'], { define, minify: false })
await bundle(['build/parquet', 'cli/yaml'], { platform: 'browser' })
