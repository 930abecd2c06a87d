//! Data types, their constructors, and the shapes by which tuples are flattened.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::{Arc, LazyLock};

use crate::{Global, Symbol, Type};

/// How one curried argument is spread over flat parameters: `f(x, y) z` has the shapes
/// `Pair(One, One)` and `One`, and three parameters.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Shape {
    One,
    Pair(Box<Shape>, Box<Shape>),
}

impl Shape {
    pub fn pair(left: Shape, right: Shape) -> Shape {
        Shape::Pair(Box::new(left), Box::new(right))
    }

    /// The shape of `(a, b, c)` for a width of three.
    pub fn tuple(width: usize) -> Shape {
        (1..width).fold(Shape::One, |rest, _| Shape::pair(Shape::One, rest))
    }

    /// The shape that spreads every `#` written in `ty`.
    pub fn of_type(ty: &Type) -> Shape {
        ty.as_pair().map_or(Shape::One, |(left, right)| {
            Shape::pair(Shape::of_type(left), Shape::of_type(right))
        })
    }

    /// The number of flat parameters.
    pub fn width(&self) -> usize {
        match self {
            Shape::One => 1,
            Shape::Pair(left, right) => left.width() + right.width(),
        }
    }

    /// Puts flat parts back together, taking `self.width()` of them.
    pub fn gather<T>(
        &self,
        parts: &mut impl Iterator<Item = T>,
        pair: &mut impl FnMut(T, T) -> T,
    ) -> Option<T> {
        match self {
            Shape::One => parts.next(),
            Shape::Pair(left, right) => {
                let left = left.gather(parts, pair)?;
                let right = right.gather(parts, pair)?;
                Some(pair(left, right))
            }
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct DataType {
    pub id: Global,
    pub parameters: Vec<Symbol>,
    /// In order of declaration, which is the order of comparison.
    pub constructors: Vec<Constructor>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Constructor {
    pub name: Symbol,
    /// One for each curried argument.
    pub shapes: Vec<Shape>,
    /// The types of the flat fields, over the parameters of the data type.
    pub fields: Vec<Type>,
}

impl Constructor {
    /// A constructor with curried arguments of these types.
    pub fn new(name: Symbol, arguments: &[Type]) -> Constructor {
        fn flatten(ty: &Type, fields: &mut Vec<Type>) {
            match ty.as_pair() {
                Some((left, right)) => [left, right].iter().for_each(|ty| flatten(ty, fields)),
                None => fields.push(ty.clone()),
            }
        }
        let mut fields = Vec::new();
        arguments
            .iter()
            .for_each(|argument| flatten(argument, &mut fields));
        Constructor {
            name,
            shapes: arguments.iter().map(Shape::of_type).collect(),
            fields,
        }
    }
}

/// A handle to one constructor of a data type.
#[derive(Clone, PartialEq, Eq)]
pub struct Con {
    data: Arc<DataType>,
    tag: u32,
}

fn built_in(name: &str, parameters: &[&str], cases: &[(&str, &[Type])]) -> Arc<DataType> {
    Arc::new(DataType {
        id: Global::standard(name),
        parameters: parameters
            .iter()
            .map(|&parameter| parameter.into())
            .collect(),
        constructors: cases
            .iter()
            .map(|&(name, of)| Constructor::new(name.into(), of))
            .collect(),
    })
}

static BOOL: LazyLock<Arc<DataType>> =
    LazyLock::new(|| built_in("bool", &[], &[("false", &[]), ("true", &[])]));
static RELATION: LazyLock<Arc<DataType>> = LazyLock::new(|| {
    built_in(
        "relation",
        &[],
        &[("LESS", &[]), ("EQUAL", &[]), ("GREATER", &[])],
    )
});
static LIST: LazyLock<Arc<DataType>> = LazyLock::new(|| {
    let alpha = Type::Var("alpha".into());
    let cell = Type::pair(alpha.clone(), Type::list(alpha));
    built_in("list", &["alpha"], &[("nil", &[]), ("::", &[cell])])
});
static PAIR: LazyLock<Arc<DataType>> = LazyLock::new(|| {
    let both = Type::pair(Type::Var("alpha".into()), Type::Var("beta".into()));
    built_in("#", &["alpha", "beta"], &[(",", &[both])])
});

impl DataType {
    /// Standard's `bool`, `list` and `relation`, which the ir itself has to know.
    pub fn built_in(id: Global) -> Option<Arc<DataType>> {
        [&BOOL, &LIST, &RELATION]
            .into_iter()
            .find(|data| data.id == id)
            .map(|data| Arc::clone(data))
    }

    pub fn cons(self: &Arc<DataType>) -> impl Iterator<Item = Con> + use<> {
        let data = Arc::clone(self);
        (0..self.constructors.len() as u32).map(move |tag| Con {
            data: Arc::clone(&data),
            tag,
        })
    }
}

impl Con {
    pub fn bool(value: bool) -> Con {
        Con {
            data: Arc::clone(&BOOL),
            tag: value.into(),
        }
    }

    pub fn nil() -> Con {
        Con {
            data: Arc::clone(&LIST),
            tag: 0,
        }
    }

    pub fn cons() -> Con {
        Con {
            data: Arc::clone(&LIST),
            tag: 1,
        }
    }

    /// Pairs are taken apart by [`crate::Kind::Split`], never by a case.
    pub fn pair() -> Con {
        Con {
            data: Arc::clone(&PAIR),
            tag: 0,
        }
    }

    pub fn relation(ordering: std::cmp::Ordering) -> Con {
        Con {
            data: Arc::clone(&RELATION),
            tag: (ordering as i32 + 1) as u32,
        }
    }

    pub fn data(&self) -> &Arc<DataType> {
        &self.data
    }

    /// The place of this constructor in its declaration.
    pub fn tag(&self) -> u32 {
        self.tag
    }

    #[expect(
        clippy::indexing_slicing,
        reason = "handles are made only for tags that exist"
    )]
    pub fn declaration(&self) -> &Constructor {
        &self.data.constructors[self.tag as usize]
    }

    pub fn name(&self) -> Symbol {
        self.declaration().name
    }

    /// The number of flat fields.
    pub fn arity(&self) -> usize {
        self.declaration().fields.len()
    }

    pub fn is_nil(&self) -> bool {
        self.tag == 0 && self.data.id == LIST.id
    }

    pub fn is_cons(&self) -> bool {
        self.tag == 1 && self.data.id == LIST.id
    }

    pub fn is_pair(&self) -> bool {
        self.data.id == PAIR.id
    }

    pub fn as_bool(&self) -> Option<bool> {
        (self.data.id == BOOL.id).then_some(self.tag == 1)
    }
}

impl Hash for Con {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.data.id, self.tag).hash(state);
    }
}

impl fmt::Debug for Con {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.name())
    }
}
