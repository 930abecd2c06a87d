import js from "@eslint/js";
import { defineConfig } from "eslint/config";
import typescript from "typescript-eslint";

import { rules } from "../eslint.rules.mjs";

export default defineConfig(rules(js, typescript));
