import { cpSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { root, run, temporaryFolder } from './cli.mjs'

/** A project outside the checkout, holding the examples, with packseek installed from `source`. */
export async function projectWith(source) {
  const cwd = temporaryFolder()
  cpSync(join(root, 'examples'), cwd, { recursive: true })
  writeFileSync(join(cwd, 'package.json'), '{"type": "module"}')
  await run('npm', ['install', '--no-audit', '--no-fund', source], { cwd, timeout: 3_600_000 })
  return cwd
}

export async function packTarball() {
  const folder = temporaryFolder()
  const { stdout } = await run(
    'npm',
    ['pack', '--ignore-scripts', '--silent', '--pack-destination', folder],
    { cwd: root },
  )
  return join(folder, stdout.trim().split('\n').at(-1))
}
