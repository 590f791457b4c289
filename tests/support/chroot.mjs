// A bare Debian in a folder. Making one takes root.
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { cpSync, existsSync, mkdirSync } from 'node:fs'
import { join } from 'node:path'
import { root, run, temporaryFolder } from './cli.mjs'

// How this machine reaches the package registries.
const FILES = ['/etc/hosts', '/usr/local/share/ca-certificates']
const VARIABLES =
  /^(NODE_EXTRA_CA_CERTS|PIP_CERT|PIP_INDEX_URL|npm_config_registry|(https?|no)_proxy)$/i

// The mounts are in a namespace of their own, so they end with the command.
const ENTER = `
  mount -t proc proc "$0/proc" && mount --rbind /dev "$0/dev" && mount --rbind /sys "$0/sys" &&
  exec chroot "$0" bash -ec "$1"`

export async function bareDebian(release) {
  const folder = join(temporaryFolder(), release)
  const mirror = (await run(join(root, 'scripts/debian-mirror'), [])).stdout.trim()
  await run('mmdebstrap', ['--quiet', '--variant=minbase', release, folder, mirror])
  for (const path of FILES.filter(existsSync)) cpSync(path, join(folder, path), { recursive: true })
  const env = {
    ...Object.fromEntries(Object.entries(process.env).filter(([name]) => VARIABLES.test(name))),
    PATH: '/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin',
    HOME: '/root',
    LANG: 'C.UTF-8',
  }

  return {
    folder,
    /** Runs commands of bash, and gives their output, which it also shows. It throws if they fail. */
    async shell(commands) {
      const child = spawn('unshare', ['--mount', 'sh', '-c', ENTER, folder, commands], {
        env,
        stdio: ['ignore', 'pipe', 'inherit'],
      })
      let output = ''
      child.stdout.on('data', (text) => (output += text)).pipe(process.stderr, { end: false })
      const [code] = await once(child, 'close')
      if (code !== 0) throw new Error(`${commands} ended with ${code} on ${release}`)
      return output
    },
    /** Puts the last commit at /src/packseek. */
    async clone() {
      mkdirSync(join(folder, 'src'))
      await run('git', ['clone', '--quiet', root, join(folder, 'src/packseek')])
    },
  }
}
