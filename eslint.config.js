import js from '@eslint/js'
import { defineConfig } from 'eslint/config'
import globals from 'globals'
import typescript from 'typescript-eslint'

export default defineConfig(
  { ignores: ['build', 'dist'] },
  js.configs.recommended,
  { files: ['**/*.mjs'], languageOptions: { globals: globals.node } },
  {
    files: ['examples/**/*.js', 'tests/runtimes/project/**/*.js'],
    languageOptions: { globals: globals.browser },
  },
  { files: ['examples/node/*.js'], languageOptions: { globals: globals.node } },
  {
    files: ['js/**/*.ts'],
    extends: [typescript.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
  },
)
