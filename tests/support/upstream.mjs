// Stands in for the hosts of the pinned sources, with the files of build/sources.
import { cpSync, existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { root, run, temporaryFolder } from './cli.mjs'
import { serve } from './range-server.mjs'

export const pins = JSON.parse(readFileSync(join(root, 'cmake/sources.json'), 'utf8'))
export const sources = join(root, 'build/sources')
export const fetchedNames = Object.keys(pins).filter((name) => existsSync(join(sources, name)))

/** Packs a source as its project would: in one top folder, with more than we keep. */
export async function packSource(name, archive, { within = '', change } = {}) {
  const cwd = temporaryFolder()
  const folder = join(cwd, `${name}-top`, within)
  cpSync(join(sources, name), folder, { recursive: true, preserveTimestamps: true })
  rmSync(join(folder, '.sha256'))
  if (!pins[name].files.includes('*')) writeFileSync(join(folder, 'NEWS.unused'), 'news')
  change?.(folder)
  mkdirSync(dirname(archive), { recursive: true })
  await run('tar', ['-czf', archive, `${name}-top`], { cwd })
}

/** Serves each source at its upstream URL, under the `url` that PACKSEEK_MIRROR takes. */
export async function serveUpstream() {
  const site = temporaryFolder()
  const pathOf = (name) => join(site, pins[name].upstream.replace('https://', ''))
  for (const name of fetchedNames) {
    if (pathOf(name).endsWith('/')) cpSync(join(sources, name), pathOf(name), { recursive: true })
    else await packSource(name, pathOf(name))
  }
  return Object.assign(await serve(site), { pathOf })
}
