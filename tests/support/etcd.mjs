import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { join } from 'node:path'
import { root, temporaryFolder } from './cli.mjs'
import { freePort } from './ports.mjs'
import { eventually } from './server.mjs'

/** Debian's etcd, on loopback. It can be killed and started again, with the same data or without. */
export async function startEtcd(t) {
  const [url, peer] = [
    `http://127.0.0.1:${await freePort()}`,
    `http://127.0.0.1:${await freePort()}`,
  ]
  let [data, child] = [temporaryFolder(), undefined]
  const etcd = {
    url,
    async start({ isEmpty = false } = {}) {
      if (isEmpty) data = temporaryFolder()
      const flags = {
        'data-dir': data,
        'listen-client-urls': url,
        'advertise-client-urls': url,
        'listen-peer-urls': peer,
        'initial-advertise-peer-urls': peer,
        'initial-cluster': `default=${peer}`,
      }
      const words = Object.entries(flags).map(([name, value]) => `--${name}=${value}`)
      child = spawn(join(root, 'build/cluster/etcd/usr/bin/etcd'), words, {
        stdio: 'ignore',
        env: {},
      })
      await eventually(async () => (await fetch(`${url}/health`).catch(() => null))?.ok)
      return etcd
    },
    async kill() {
      if (child.kill('SIGKILL')) await once(child, 'exit')
    },
  }
  t.after(etcd.kill)
  return etcd.start()
}
