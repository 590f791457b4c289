// A user's project outside the checkout, with the packed tarball installed, and a store to search.
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { cpSync, mkdirSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { after } from 'node:test'
import { root, temporaryFolder } from '../support/cli.mjs'
import { packTarball, projectWith } from '../support/installed.mjs'
import { serve } from '../support/range-server.mjs'

export const EXPECTED = {
  remote: ['owl'],
  signed: ['cat'],
  built: ['Eagle owl'],
  fullModule: ['Red kite'],
  error: 'invalid_argument',
}

export const tools = join(root, 'tests/runtimes/node_modules')

/**
 * Keeps the tools from calling home, and from the developer's own settings. Given other variables
 * or a terminal, Next.js would also ask for security advisories.
 */
export const env = {
  PATH: process.env.PATH,
  HOME: temporaryFolder(),
  DO_NOT_TRACK: '1',
  DENO_NO_UPDATE_CHECK: '1',
  MOZ_CRASHREPORTER_DISABLE: '1',
  NEXT_IGNORE_INCORRECT_LOCKFILE: '1',
  NEXT_TELEMETRY_DISABLED: '1',
}

export const cwd = await projectWith(await packTarball())
cpSync(join(root, 'tests/runtimes/project'), cwd, { recursive: true })

const bucket = join(temporaryFolder(), 'bucket')
mkdirSync(bucket)
cpSync(join(root, 'tests/samples/v1/rows.split'), join(bucket, 'rows.split'))
export const store = await serve(join(bucket, '..'))
after(() => store.close())

/** Starts a program, and ends it and its children with the test. */
export function start(t, program, words, options) {
  const child = spawn(program, words, { env, stdio: 'ignore', detached: true, ...options })
  const exit = once(child, 'exit')
  t.after(async () => {
    if (child.exitCode === null && child.signalCode === null) process.kill(-child.pid, 'SIGKILL')
    await exit
  })
  return child
}

/** Serves `folder` with a page of `scripts`, lets `visit` load that, and gives what page.js reports. */
export async function outcomeOfPage(t, folder, scripts, visit, query) {
  writeFileSync(
    join(folder, 'index.html'),
    `<!doctype html><link rel="icon" href="data:,">${scripts}`,
  )
  const site = await serve(folder)
  t.after(() => site.close())
  const reported = new Promise((resolve) => {
    site.onRequest = async (request) =>
      request.url === '/outcome' && resolve(Buffer.concat(await request.toArray()))
  })
  await visit(`${site.url}/index.html?${new URLSearchParams({ store: store.url, ...query })}`)
  return JSON.parse(await reported)
}
