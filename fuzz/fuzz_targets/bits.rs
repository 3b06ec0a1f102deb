//! The `bits` form: any text reads alike however it is cut, and any data survives the form.

#![no_main]

use huff_core::code::{Algorithm, Bits, Decoder, Error, TextDecoder, Tree, byte_weights};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Some((&control, bytes)) = input.split_last() else { return };
    let step = 1 + usize::from(control);
    assert_eq!(read(bytes, step), read(bytes, usize::MAX));
    any_tree(bytes, control);

    let tree = Tree::from_weights(&byte_weights(bytes), Algorithm::TwoQueues).unwrap();
    let message = tree.encode(bytes.iter().map(|&byte| byte.into())).unwrap();
    let text = format!("{} {message}", tree.to_preorder().unwrap());
    let wrapped = text.as_bytes().chunks(step).collect::<Vec<_>>().join(&b"\r\n"[..]);
    assert_eq!(read(&wrapped, usize::MAX).unwrap(), bytes);
});

fn read(text: &[u8], step: usize) -> Result<Vec<u8>, Error> {
    let (mut decoder, mut raw) = (TextDecoder::default(), Vec::new());
    text.chunks(step).try_for_each(|piece| decoder.push(piece, &mut raw))?;
    decoder.finish().map(|()| raw)
}

/// Takes the start of `bytes` as a packed tree. Every decoder must then agree on all of `bytes`.
fn any_tree(bytes: &[u8], control: u8) {
    // A tree of n leaves takes 10n - 1 bits.
    let Some(form) = Bits::from_bytes(bytes, 10 * u64::from(control) + 9) else { return };
    let Ok(tree) = Tree::from_preorder(&form) else { return };
    assert_eq!(tree.to_preorder().unwrap(), form);
    let message = Bits::from_bytes(bytes, 8 * bytes.len() as u64).unwrap();
    let walked = Decoder::walk(&tree).decode(&message);
    assert_eq!(Decoder::table(&tree, 1 + bytes[0] % 12).unwrap().decode(&message), walked);
    assert_eq!(Decoder::state_machine(&tree).unwrap().decode(&message), walked);
    let symbols = read(format!("{form} {message}").as_bytes(), usize::MAX);
    assert_eq!(symbols.ok().map(|raw| raw.into_iter().map(u32::from).collect()), walked.ok());
}
