// The installed package in Firefox and WebKitGTK, and in Chromium after a bundler.
import assert from 'node:assert/strict'
import { once } from 'node:events'
import { cpSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { after, test } from 'node:test'
import * as esbuild from 'esbuild'
import { launchBrowser, newPage } from '../support/browser.mjs'
import { temporaryFolder } from '../support/cli.mjs'
import { freePort } from '../support/ports.mjs'
import { eventually } from '../support/server.mjs'
import { cwd, env, EXPECTED, outcomeOfPage, start, store } from './project.mjs'
import { runWebpack } from './webpack.mjs'

const options = { timeout: 120_000 }
const UNBUNDLED = `
  <script type="importmap">{"imports": {"packseek": "./node_modules/packseek/dist/browser.js"}}</script>
  <script type="module" src="page.js"></script>`

function visitInFirefox(t, url) {
  // Whatever is not for loopback goes to the store as a proxy, which has nothing for it.
  const port = Number(new URL(store.url).port)
  const preferences = {
    'network.proxy.type': 1,
    'network.proxy.http': '127.0.0.1',
    'network.proxy.http_port': port,
    'network.proxy.ssl': '127.0.0.1',
    'network.proxy.ssl_port': port,
    'network.proxy.allow_bypass': false,
    'network.proxy.failover_direct': false,
    'network.dns.disabled': true,
    'network.trr.mode': 5,
    'network.captive-portal-service.enabled': false,
    'network.connectivity-service.enabled': false,
    'app.normandy.enabled': false,
    'datareporting.healthreport.uploadEnabled': false,
    'datareporting.policy.dataSubmissionEnabled': false,
    'datareporting.usage.uploadEnabled': false,
    'toolkit.telemetry.enabled': false,
  }
  const profile = temporaryFolder()
  const lines = Object.entries(preferences).map(
    (pair) => `user_pref(${pair.map((part) => JSON.stringify(part))});\n`,
  )
  writeFileSync(join(profile, 'user.js'), lines.join(''))
  start(t, 'firefox-esr', ['--headless', '--no-remote', '--profile', profile, url])
}

async function visitInWebKit(t, url) {
  const screen = start(t, 'Xvfb', ['-displayfd', '1', '-nolisten', 'tcp'], {
    stdio: ['ignore', 'pipe', 'ignore'],
  })
  const DISPLAY = `:${parseInt(await once(screen.stdout, 'data'))}`
  const port = await freePort()
  start(t, 'WebKitWebDriver', ['--host=127.0.0.1', `--port=${port}`], { env: { ...env, DISPLAY } })
  const driver = `http://127.0.0.1:${port}`
  await eventually(async () => (await fetch(`${driver}/status`).catch(() => null))?.ok)
  const post = async (path, body) => {
    const response = await fetch(driver + path, { method: 'POST', body: JSON.stringify(body) })
    const { value } = await response.json()
    assert.ok(response.ok, JSON.stringify(value))
    return value
  }
  const { sessionId } = await post('/session', { capabilities: {} })
  await post(`/session/${sessionId}/url`, { url })
}

for (const [name, visit] of Object.entries({ Firefox: visitInFirefox, WebKitGTK: visitInWebKit })) {
  test(`${name} builds and searches`, options, async (t) => {
    assert.deepEqual(await outcomeOfPage(t, cwd, UNBUNDLED, (url) => visit(t, url)), EXPECTED)
  })
}

const chromium = await launchBrowser()
after(() => chromium.close())
const inChromium = (t, folder, type, query) =>
  outcomeOfPage(
    t,
    folder,
    `<script type="${type}" src="page.js"></script>`,
    (url) => newPage(t, chromium, url),
    query,
  )

test('webpack bundles a page', options, async (t) => {
  const path = temporaryFolder()
  await runWebpack({ entry: './page.js', output: { path, filename: 'page.js' } })
  assert.deepEqual(await inChromium(t, path, ''), EXPECTED)
})

for (const [format, type] of [
  ['esm', 'module'],
  ['iife', ''],
]) {
  test(`esbuild copies no files for ${format}; the error's cure works`, options, async (t) => {
    const outdir = temporaryFolder()
    await esbuild.build({ entryPoints: [join(cwd, 'page.js')], bundle: true, format, outdir })
    const { name, code, message } = await inChromium(t, outdir, type)
    assert.deepEqual([name, code], ['PackseekError', 'internal'])
    assert.match(
      message,
      /search\.wasm could not be loaded .*copy the files of node_modules\/packseek\/dist .* "modules"$/,
    )

    cpSync(join(cwd, 'node_modules/packseek/dist'), join(outdir, 'engine'), { recursive: true })
    assert.deepEqual(await inChromium(t, outdir, type, { modules: '/engine' }), EXPECTED)

    rmSync(join(outdir, 'engine/browser-worker.js'))
    const lacking = await inChromium(t, outdir, type, { modules: '/engine' })
    assert.match(lacking.message, /\/engine\/browser-worker\.js could not be loaded/)
  })
}
