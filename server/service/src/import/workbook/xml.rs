//! Reads XML an event at a time. Names go without their prefixes.

use std::{
    io::{BufReader, Read},
    str::FromStr,
};

use grantbook_shared::Result;
use grantbook_support::memory;
use quick_xml::{
    Reader,
    escape::unescape,
    events::{BytesStart, Event},
};

use super::damaged;

pub struct Xml<R> {
    reader: Reader<BufReader<R>>,
    buffer: Vec<u8>,
}

impl<R: Read> Xml<R> {
    pub fn new(source: R) -> Self {
        let mut reader = Reader::from_reader(BufReader::new(source));
        reader.config_mut().expand_empty_elements = true;
        Self { reader, buffer: Vec::new() }
    }

    fn next(&mut self) -> Result<Event<'static>> {
        memory::reserve(0)?;
        self.buffer.clear();
        self.reader.read_event_into(&mut self.buffer).map(Event::into_owned).map_err(damaged)
    }

    /// The next element that begins, at any depth.
    pub fn element(&mut self) -> Result<Option<BytesStart<'static>>> {
        loop {
            match self.next()? {
                Event::Start(element) => return Ok(Some(element)),
                Event::Eof => return Ok(None),
                _ => {}
            }
        }
    }

    /// The next event, within an element that must still end.
    pub fn inner(&mut self) -> Result<Event<'static>> {
        match self.next()? {
            Event::Eof => Err(damaged("it breaks off")),
            event => Ok(event),
        }
    }

    /// The next child of the current element, unless that ends. The caller reads or skips each child to its end.
    pub fn child(&mut self) -> Result<Option<BytesStart<'static>>> {
        loop {
            match self.inner()? {
                Event::Start(element) => return Ok(Some(element)),
                Event::End(_) => return Ok(None),
                _ => {}
            }
        }
    }

    /// All text in the rest of the element that has just begun.
    pub fn text(&mut self) -> Result<String> {
        let (mut text, mut depth) = (String::new(), 1);
        while depth > 0 {
            match self.inner()? {
                Event::Start(_) => depth += 1,
                Event::End(_) => depth -= 1,
                event => add_text(&mut text, &event)?,
            }
        }
        Ok(text)
    }

    /// Visits each element inside the one that has just begun, to its end.
    pub fn descendants(&mut self, mut visit: impl FnMut(&BytesStart) -> Result<()>) -> Result<()> {
        let mut depth = 1;
        while depth > 0 {
            match self.child()? {
                Some(element) => {
                    depth += 1;
                    visit(&element)?;
                }
                None => depth -= 1,
            }
        }
        Ok(())
    }

    pub fn skip(&mut self) -> Result<()> {
        self.text().map(drop)
    }
}

pub fn add_text(text: &mut String, event: &Event) -> Result<()> {
    match event {
        Event::Text(part) => text.push_str(part),
        Event::CData(part) => text.push_str(part),
        Event::GeneralRef(name) => text.push_str(&unescape(&format!("&{};", &**name)).map_err(damaged)?),
        _ => {}
    }
    Ok(())
}

pub fn attribute(element: &BytesStart, name: &str) -> Result<Option<String>> {
    for attribute in element.attributes().with_checks(false) {
        let attribute = attribute.map_err(damaged)?;
        if attribute.key.local_name().as_ref() == name {
            return Ok(Some(unescape(&attribute.value).map_err(damaged)?.into_owned()));
        }
    }
    Ok(None)
}

/// An attribute's value, if it is there and is a `T`.
pub fn parsed<T: FromStr>(element: &BytesStart, name: &str) -> Result<Option<T>> {
    Ok(attribute(element, name)?.and_then(|value| value.trim().parse().ok()))
}

/// An attribute that is true or false.
pub fn is_on(element: &BytesStart, name: &str) -> Result<Option<bool>> {
    Ok(attribute(element, name)?.map(|value| value == "1" || value.eq_ignore_ascii_case("true")))
}

/// An attribute that is a whole number above 0.
pub fn count(element: &BytesStart, name: &str) -> Result<Option<u64>> {
    let count = attribute(element, name)?.map(|count| count.parse::<std::num::NonZeroU32>()).transpose();
    Ok(count.map_err(damaged)?.map(|count| count.get().into()))
}
