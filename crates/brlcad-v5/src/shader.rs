//! Shader strings.

use std::fmt;

use bstr::ByteSlice;

use crate::Database;
use crate::attributes::leading_integer;
use crate::wire::plain;

/// How deeply stacks and macros may nest.
const MAX_NESTING: usize = 8;

plain! {
    /// A parsed shader string, such as `plastic {tr 0.5}`.
    #[derive(Eq)]
    Shader {
        /// The shader's name.
        pub name: String,
        /// Keys and values in order.
        pub parameters: Vec<(String, String)>,
        /// The shaders inside a `stack` or an `envmap`.
        pub layers: Vec<Shader>,
    }

    /// The parameters of BRL-CAD's Phong model, with the shader's defaults filled in.
    #[derive(Copy)]
    Surface {
        /// Transparency, from 0 to 1.
        pub transmit: f64,
        /// The share of light that is mirrored.
        pub reflect: f64,
        /// The weight of highlights.
        pub specular: f64,
        /// The weight of diffuse light.
        pub diffuse: f64,
        /// The Phong exponent.
        pub shine: f64,
        /// The refractive index.
        pub refractive_index: f64,
        /// Absorption in a metre.
        pub extinction: f64,
        /// Emitted red, green and blue.
        pub emission: [f64; 3],
    }
}

impl Shader {
    /// A shader without parameters.
    pub fn new(name: impl Into<String>) -> Self {
        Self { name: name.into(), parameters: Vec::new(), layers: Vec::new() }
    }

    /// Adds a parameter.
    #[must_use]
    pub fn with(mut self, key: impl Into<String>, value: impl ToString) -> Self {
        self.parameters.push((key.into(), value.to_string()));
        self
    }

    /// Parses the Tcl form or the older `name key=value` form. Gives `None` for what BRL-CAD
    /// treats as no shader.
    pub fn parse(text: impl AsRef<[u8]>) -> Option<Self> {
        Self::parse_nested(&text.as_ref().to_str_lossy(), 0)
    }

    fn parse_nested(text: &str, depth: usize) -> Option<Self> {
        let text = text.trim();
        let (name, rest) = text.split_once(char::is_whitespace).unwrap_or((text, ""));
        if name.is_empty() || name.starts_with('{') || depth > MAX_NESTING {
            return None;
        }
        let mut shader = Self::new(name);
        let outer = list(rest)?;
        let inside = if let [only] = outer[..] { only } else { rest };
        let is_braced = rest.trim_start().starts_with('{');
        let layer = |text| Self::parse_nested(text, depth + 1);
        match name {
            "stack" if is_braced => {
                shader.layers.extend(list(inside)?.into_iter().filter_map(layer));
            }
            "stack" => shader.layers.extend(rest.split(';').filter_map(layer)),
            "envmap" => shader.layers.extend(layer(inside)),
            _ => shader.parameters = parameters(&list(inside)?, outer.len() <= 1)?,
        }
        Some(shader)
    }

    /// The last value given for `key`.
    pub fn parameter(&self, key: &str) -> Option<&str> {
        self.find(&[key])
    }

    /// Whether the shader makes its region a lamp.
    pub fn is_light(&self) -> bool {
        self.name == "light" || self.layers.iter().any(Self::is_light)
    }

    /// Whether BRL-CAD's renderer shows a region with this shader. It removes those with `envmap`,
    /// `null` or `invisible`, and lamps that are set not to be visible. A stack is always shown.
    pub fn is_drawn(&self) -> bool {
        match self.name.as_str() {
            "envmap" | "null" | "invisible" => false,
            "light" => {
                let visibility = |(key, value): &(String, String)| {
                    let is_set = leading_integer(value.as_bytes())?.0 != 0;
                    match key.as_str() {
                        "visible" | "v" => Some(is_set),
                        "invisible" => Some(!is_set),
                        _ => None,
                    }
                };
                self.parameters.iter().rev().find_map(visibility).unwrap_or(true)
            }
            _ => true,
        }
    }

    /// The Phong parameters: of the last such layer in a stack, and plastic's for other shaders.
    pub fn surface(&self) -> Surface {
        let Some(phong) = self.phong() else { return Surface::default() };
        let [transmit, reflect, specular, diffuse, shine, index] = match phong.name.as_str() {
            "mirror" | "cmirror" => [0.0, 0.75, 0.6, 0.4, 4.0, 1.65],
            "glass" | "cglass" => [0.8, 0.1, 0.7, 0.3, 4.0, 1.65],
            _ => [0.0, 0.0, 0.7, 0.3, 10.0, 1.0],
        };
        let number = |keys: &[&str], default| phong.numbers(keys).next().unwrap_or(default);
        let transparency =
            if phong.name == "flat" { ["transparency", "alpha"] } else { ["transmit", "tr"] };
        let mut emission = phong.numbers(&["emission", "em"]);
        Surface {
            transmit: number(&transparency, transmit),
            reflect: number(&["reflect", "re"], reflect),
            specular: number(&["specular", "sp"], specular),
            diffuse: number(&["diffuse", "di"], diffuse),
            shine: number(&["shine", "sh"], shine),
            refractive_index: number(&["ri"], index),
            extinction: number(&["extinction", "extinction_per_meter", "ex"], 0.0),
            emission: std::array::from_fn(|_| emission.next().unwrap_or(0.0)),
        }
    }

    /// Calls `visit` with the object name of each macro.
    pub(crate) fn visit_macros(&mut self, visit: &mut dyn FnMut(&mut String)) {
        if self.name == "macro" {
            self.parameters.iter_mut().filter(|pair| pair.0 == "obj").for_each(|p| visit(&mut p.1));
        }
        self.layers.iter_mut().for_each(|layer| layer.visit_macros(visit));
    }

    fn phong(&self) -> Option<&Self> {
        match self.name.as_str() {
            "plastic" | "default" | "phong" | "mirror" | "glass" => Some(self),
            "cook" | "cmirror" | "cglass" | "brdf" | "flat" => Some(self),
            _ => self.layers.iter().rev().find_map(Self::phong),
        }
    }

    fn find(&self, keys: &[&str]) -> Option<&str> {
        let pair = self.parameters.iter().rev().find(|(key, _)| keys.contains(&key.as_str()));
        pair.map(|(_, value)| value.as_str())
    }

    fn numbers(&self, keys: &[&str]) -> impl Iterator<Item = f64> + use<'_> {
        let words = self.find(keys).unwrap_or("").split([' ', ',', '/']).filter(|w| !w.is_empty());
        words.map_while(|word| word.parse().ok().filter(|value: &f64| value.is_finite()))
    }
}

impl Default for Surface {
    fn default() -> Self {
        Shader::new("plastic").surface()
    }
}

/// The Tcl form.
impl fmt::Display for Shader {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let item = |text: &String| match text.is_empty() || text.contains(char::is_whitespace) {
            true => format!("{{{text}}}"),
            false => text.clone(),
        };
        let items: Vec<String> = match self.name.as_str() {
            "stack" => self.layers.iter().map(|layer| format!("{{{layer}}}")).collect(),
            "envmap" => self.layers.iter().map(Self::to_string).collect(),
            _ => self.parameters.iter().flat_map(|(key, value)| [item(key), item(value)]).collect(),
        };
        f.write_str(&self.name)?;
        if items.is_empty() { Ok(()) } else { write!(f, " {{{}}}", items.join(" ")) }
    }
}

impl Database<'_> {
    /// Parses a shader string, and replaces `macro obj=NAME` by the shader of the object `NAME`.
    pub fn shader(&self, text: impl AsRef<[u8]>) -> Option<Shader> {
        let mut expansions_left = 4 * MAX_NESTING;
        self.expand_macros(Shader::parse(text)?, &mut expansions_left)
    }

    fn expand_macros(&self, mut shader: Shader, expansions_left: &mut usize) -> Option<Shader> {
        while shader.name == "macro" {
            *expansions_left = expansions_left.checked_sub(1)?;
            let attributes = self.get(shader.parameter("obj")?)?.standard_attributes();
            shader = Shader::parse(attributes.get("oshader").or(attributes.shader())?)?;
        }
        let layers = std::mem::take(&mut shader.layers).into_iter();
        shader.layers.extend(layers.filter_map(|layer| self.expand_macros(layer, expansions_left)));
        Some(shader)
    }
}

/// The items of a Tcl list, without their outer braces. `None` if a brace stays open.
fn list(mut text: &str) -> Option<Vec<&str>> {
    let mut items = Vec::new();
    loop {
        text = text.trim_start();
        if text.is_empty() {
            return Some(items);
        }
        let (item, rest) = if let Some(inside) = text.strip_prefix('{') {
            let mut depth = 1;
            let end = inside.find(|c| {
                depth += i64::from(c == '{') - i64::from(c == '}');
                depth == 0
            })?;
            (&inside[..end], &inside[end + 1..])
        } else {
            text.split_once(char::is_whitespace).unwrap_or((text, ""))
        };
        items.push(item);
        text = rest;
    }
}

fn parameters(items: &[&str], may_alternate: bool) -> Option<Vec<(String, String)>> {
    let owned = |(key, value): (&str, &str)| (key.to_string(), value.to_string());
    let assignments: Option<_> = items.iter().map(|item| item.split_once('=').map(owned)).collect();
    let alternating = || items.chunks_exact(2).map(|pair| owned((pair[0], pair[1]))).collect();
    assignments.or_else(|| may_alternate.then(alternating))
}
