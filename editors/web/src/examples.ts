/** The programs of the menu. The first is what a new visitor sees. */

import directories from "../../../examples/directories.hop?raw";
import everyday from "../../../examples/everyday.hop?raw";
import generic from "../../../examples/generic.hop?raw";
import squares from "../../../examples/squares.hop?raw";
import warnings from "../../../examples/warnings.hop?raw";
import accumulator from "../examples/accumulator.hop?raw";
import payroll from "../examples/payroll.hop?raw";
import promotion from "../examples/promotion.hop?raw";
import type { Program } from "./program";

export interface Example extends Program {
  id: string;
  title: string;
}

export const EXAMPLES: [Example, ...Example[]] = [
  { id: "squares", title: "Sum of squares", method: "auto", text: squares },
  {
    id: "everyday",
    title: "Deforestation: everyday pipelines",
    method: "deforest",
    text: everyday,
  },
  { id: "promotion", title: "Promotion: a tree", method: "promote", text: promotion },
  { id: "accumulator", title: "Short cut: an accumulator", method: "shortcut", text: accumulator },
  {
    id: "directories",
    title: "Skeletons: recursion under map",
    method: "skeleton",
    text: directories,
  },
  { id: "generic", title: "Generic: a derived map", method: "generic", text: generic },
  { id: "warnings", title: "Warnings: where fusion would not end", method: "auto", text: warnings },
  { id: "payroll", title: "A whole program: a payroll", method: "auto", text: payroll },
];
