// The last commit, as a dependency by git URL. Each of these compiles the library from nothing.
import assert from 'node:assert/strict'
import { writeFileSync } from 'node:fs'
import { availableParallelism } from 'node:os'
import { join } from 'node:path'
import { test } from 'node:test'
import { pathToFileURL } from 'node:url'
import { root, run, temporaryFolder } from '../support/cli.mjs'
import { projectWith } from '../support/installed.mjs'
import { serve } from '../support/range-server.mjs'
import { serveUpstream } from '../support/upstream.mjs'

const repository = pathToFileURL(join(root, '.git')).href
const rows = join(root, 'tests/samples/rows.ndjson')

test('npm installs it, and it builds and searches by URL', async (t) => {
  const cwd = await projectWith(`git+${repository}`)
  const host = await serve(cwd)
  t.after(host.close)
  const npx = (...words) => run('npx', ['--no', 'packseek', ...words], { cwd })
  await npx('build', rows, '-o', 'a.split')
  assert.equal(JSON.parse((await npx('search', `${host.url}/a.split`, 'owl')).stdout).row, 2)
})

test('FetchContent adds it, from upstream and without Node or Emscripten', async (t) => {
  const [cwd, absent] = [temporaryFolder(), temporaryFolder()]
  const [upstream, host] = [await serveUpstream(), await serve(cwd)]
  t.after(upstream.close)
  t.after(host.close)
  for (const tool of ['node', 'npm', 'pip3', 'apt-get', 'emcc', 'em++', 'em-config'])
    writeFileSync(join(absent, tool), '#!/bin/sh\nexit 127\n', { mode: 0o755 })
  const env = {
    ...process.env,
    PATH: `${absent}:${process.env.PATH}`,
    PACKSEEK_MIRROR: upstream.url,
  }

  const commit = (await run('git', ['rev-parse', 'HEAD'], { cwd: root })).stdout.trim()
  writeFileSync(
    join(cwd, 'CMakeLists.txt'),
    `cmake_minimum_required(VERSION 3.25)
    project(user LANGUAGES CXX)
    include(FetchContent)
    FetchContent_Declare(packseek GIT_REPOSITORY "${repository}" GIT_TAG ${commit})
    FetchContent_MakeAvailable(packseek)
    add_executable(example "${join(root, 'examples/cpp/main.cc')}")
    target_link_libraries(example PRIVATE packseek::packseek)`,
  )
  const options = { cwd, env, timeout: 3_600_000 }
  await run('cmake', ['-G', 'Ninja', '-B', 'out', '-DPACKSEEK_LARGE_UNITS=ON'], options)
  await run(
    'cmake',
    ['--build', 'out', '--target', 'example', '-j', String(availableParallelism())],
    options,
  )
  const { stdout } = await run('out/example', [rows, 'owl', `${host.url}/example.split`], { cwd })
  assert.equal(JSON.parse(stdout).id, 3)
  assert.ok(host.takeTraffic().requests > 0)
})
