// Real S3 servers, as `scripts/test all` installs them.
import { spawn } from 'node:child_process'
import { mkdirSync } from 'node:fs'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { root } from './cli.mjs'
import { freePort } from './ports.mjs'
import { awsEnvironment } from './s3-mock.mjs'

export const tool = (path) => join(root, 'build/interop', path)
export const [accessKeyId, secretAccessKey] = ['packseektestkey', 'packseektestsecret']
const SERVERS = {
  rclone: (port, data) => [
    tool('python/bin/rclone'),
    [
      'serve',
      's3',
      '--config',
      '/dev/null',
      '--auth-key',
      `${accessKeyId},${secretAccessKey}`,
      '--addr',
      `127.0.0.1:${port}`,
      data,
    ],
  ],
  versitygw: (port, data) => [
    tool('go/versitygw'),
    [
      '--port',
      `127.0.0.1:${port}`,
      '--access',
      accessKeyId,
      '--secret',
      secretAccessKey,
      'posix',
      data,
    ],
  ],
  's3s-fs': (port, data) => [
    tool('s3s/bin/s3s-fs'),
    [
      '--host',
      '127.0.0.1',
      '--port',
      String(port),
      '--access-key',
      accessKeyId,
      '--secret-key',
      secretAccessKey,
      data,
    ],
  ],
}

export const S3_SERVERS = Object.keys(SERVERS)

/** Starts one on loopback, with the bucket "bucket" under `folder`. */
export async function startS3(name, folder) {
  const port = await freePort()
  const endpoint = `http://127.0.0.1:${port}`
  const env = awsEnvironment(endpoint, folder, {
    AWS_ACCESS_KEY_ID: accessKeyId,
    AWS_SECRET_ACCESS_KEY: secretAccessKey,
    AWS_DEFAULT_REGION: 'us-east-1',
    AWS_EC2_METADATA_DISABLED: 'true',
  })
  mkdirSync(join(folder, 'data/bucket'), { recursive: true })
  const server = spawn(...SERVERS[name](port, join(folder, 'data')), {
    env,
    stdio: 'ignore',
    detached: true,
  })
  for (let tries = 0; tries < 200 && !(await fetch(endpoint).catch(() => null)); tries++)
    await sleep(100)
  return { endpoint, env, close: () => process.kill(-server.pid) }
}
