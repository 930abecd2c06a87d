/** Light or dark: the system's choice, until the user makes one. */

import { byId } from "./dom";
import { read, write } from "./storage";

export function followTheme(): void {
  const [system, toggle] = [matchMedia("(prefers-color-scheme: dark)"), byId("theme", HTMLElement)];
  const show = (theme: string | null) => {
    const isDark = theme === null ? system.matches : theme === "dark";
    document.documentElement.style.colorScheme = isDark ? "dark" : "light";
    document.documentElement.classList.toggle("dark", isDark);
    toggle.ariaPressed = String(isDark);
  };
  toggle.onclick = () => {
    const theme = toggle.ariaPressed === "true" ? "light" : "dark";
    write("localStorage", "theme", theme);
    show(theme);
  };
  system.onchange = () => {
    show(read("localStorage", "theme"));
  };
  show(read("localStorage", "theme"));
}
