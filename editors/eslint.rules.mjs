/** For the extension and the playground, which each pass in their own copies of the plug-ins. */
export function rules(js, typescript) {
  return [
    { ignores: ["dist"] },
    js.configs.recommended,
    {
      files: ["**/*.ts"],
      extends: [typescript.configs.strictTypeChecked, typescript.configs.stylisticTypeChecked],
      languageOptions: { parserOptions: { projectService: true } },
      rules: {
        "@typescript-eslint/restrict-template-expressions": ["error", { allowNumber: true }],
        // The test runner awaits these itself.
        "@typescript-eslint/no-floating-promises": [
          "error",
          { allowForKnownSafeCalls: [{ from: "package", package: "node:test", name: ["test"] }] },
        ],
      },
    },
  ];
}
