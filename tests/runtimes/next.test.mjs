// A Next.js application without a configuration, built by each of its bundlers.
import assert from 'node:assert/strict'
import { readdirSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import { after, test } from 'node:test'
import { launchBrowser, newPage } from '../support/browser.mjs'
import { run } from '../support/cli.mjs'
import { freePort } from '../support/ports.mjs'
import { eventually } from '../support/server.mjs'
import { cwd, env, EXPECTED, start, store, tools } from './project.mjs'

// Turbopack follows no symbolic link out of the project. Hard links need one file system.
const packages = readdirSync(tools).filter((name) => !/^(\.|node\d|@oven|@deno)/.test(name))
const copy = (flag) => run('cp', [flag, ...packages, join(cwd, 'node_modules')], { cwd: tools })
await copy('-al').catch(() => copy('-af'))

const next = join(cwd, 'node_modules/next/dist/bin/next')
const browser = await launchBrowser()
after(() => browser.close())

for (const bundler of ['turbopack', 'webpack']) {
  test(`Next.js with ${bundler}`, { timeout: 900_000 }, async (t) => {
    rmSync(join(cwd, '.next'), { recursive: true, force: true })
    const { stdout, stderr } = await run(process.execPath, [next, 'build', `--${bundler}`], {
      cwd,
      env,
    })
    assert.doesNotMatch(stdout + stderr, /warning|node_modules\/packseek/i)
    const port = await freePort()
    start(t, process.execPath, [next, 'start', '--hostname', '127.0.0.1', '--port', port], { cwd })
    const site = `http://127.0.0.1:${port}`
    await eventually(async () => (await fetch(site).catch(() => null))?.ok)

    await t.test('in a route handler', async () => {
      assert.deepEqual(await (await fetch(`${site}/api?store=${store.url}`)).json(), EXPECTED)
    })
    await t.test('in a client component', async (t) => {
      const page = await newPage(t, browser, `${site}/?store=${store.url}`)
      assert.deepEqual(JSON.parse(await page.locator('output').textContent()), EXPECTED)
    })
  })
}
