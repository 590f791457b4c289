import { join } from 'node:path'
import * as esbuild from 'esbuild'
import { Miniflare } from 'miniflare'

/** Runs `entry` of the project `cwd` in the real workerd, bundled by its export conditions as wrangler does. */
export async function startWorker(t, cwd, entry) {
  const outdir = join(cwd, 'bundled')
  const { metafile } = await esbuild.build({
    entryPoints: [join(cwd, entry)],
    absWorkingDir: cwd,
    outdir,
    bundle: true,
    format: 'esm',
    metafile: true,
    conditions: ['workerd', 'worker', 'browser'],
    loader: { '.wasm': 'copy' },
  })
  const modules = Object.keys(metafile.outputs)
    .map((path) => ({
      path: join(cwd, path),
      type: path.endsWith('.wasm') ? 'CompiledWasm' : 'ESModule',
    }))
    .sort((a, b) => b.type.localeCompare(a.type))
  const worker = new Miniflare({
    host: '127.0.0.1',
    cf: false,
    telemetry: { enabled: false },
    compatibilityDate: '2026-04-01',
    modules,
    modulesRoot: outdir,
    r2Buckets: ['BUCKET'],
  })
  t.after(() => worker.dispose())
  return worker
}
