import css from "@eslint/css";
import js from "@eslint/js";
import html from "@html-eslint/eslint-plugin";
import htmlParser from "@html-eslint/parser";
import globals from "globals";

const ASSETS = "src/report/page/assets";
// A template is not laid out like plain HTML.
const LAYOUT_RULES = /indent|newline|spacing|use-baseline/;
const htmlRules = Object.entries(html.configs["flat/recommended"].rules).filter(
  ([name]) => !LAYOUT_RULES.test(name),
);

export default [
  { ignores: ["build/", "target/", ".tools/"] },
  {
    files: ["**/*.js"],
    rules: {
      ...js.configs.recommended.rules,
      eqeqeq: "error",
      "prefer-const": "error",
      // Names from the design must stay text.
      "no-restricted-properties": [
        "error",
        ...["innerHTML", "outerHTML", "insertAdjacentHTML"].map((property) => ({ property })),
      ],
    },
  },
  { files: [`${ASSETS}/*.js`], languageOptions: { globals: globals.browser } },
  {
    files: ["tests/**/*.js"],
    languageOptions: { globals: { ...globals.node, ...globals.browser } },
  },
  {
    files: [`${ASSETS}/*.css`],
    plugins: { css },
    language: "css/css",
    rules: {
      ...css.configs.recommended.rules,
      "css/use-baseline": ["error", { available: 2024, allowProperties: ["accent-color"] }],
    },
  },
  {
    files: [`${ASSETS}/*.html`],
    plugins: { "@html-eslint": html },
    languageOptions: {
      parser: htmlParser,
      parserOptions: { templateEngineSyntax: { "{{": "}}", "{%": "%}" } },
    },
    rules: Object.fromEntries(htmlRules),
  },
];
