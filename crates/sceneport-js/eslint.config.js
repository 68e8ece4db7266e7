import js from '@eslint/js';
import { defineConfig, globalIgnores } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';

export default defineConfig(
  globalIgnores(['dist', 'example/site']),
  js.configs.recommended,
  { files: ['**/*.ts'], extends: typescript.configs.strict },
  { files: ['**/*.js'], languageOptions: { globals: globals.node } },
  // They hand functions to a page.
  { files: ['tests/**'], languageOptions: { globals: globals.browser } },
  {
    rules: {
      'no-restricted-properties': [
        'error',
        ...['innerHTML', 'outerHTML', 'insertAdjacentHTML'].map((property) => ({
          property,
          message: 'Names from a file must stay text.',
        })),
      ],
    },
  },
);
