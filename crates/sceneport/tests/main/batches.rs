//! Several files at once.

use std::path::PathBuf;
use std::sync::Mutex;
use std::sync::mpsc::sync_channel;
use std::time::Duration;

use sceneport::Batch;

fn batch(files_at_once: usize, memory: u64) -> Batch {
    let mut batch = Batch::default();
    (batch.files_at_once, batch.memory) = (files_at_once.try_into().unwrap(), memory);
    batch
}

/// For each file, those that were being converted when it started.
fn overlaps(batch: &Batch, files: &[(PathBuf, &str)]) -> Vec<Vec<usize>> {
    let (running, mut seen) = (Mutex::new(Vec::new()), Vec::new());
    let convert = |number| {
        let others = {
            let mut running = running.lock().unwrap();
            running.push(number);
            running[..running.len() - 1].to_vec()
        };
        std::thread::sleep(Duration::from_millis(20));
        running.lock().unwrap().retain(|&other| other != number);
        others
    };
    let finish = |_, others| {
        seen.push(others);
        Ok::<(), ()>(())
    };
    batch.run(files, convert, finish).unwrap();
    seen
}

#[test]
fn results_come_in_order_though_a_later_file_ends_first() {
    let (sender, receiver) = sync_channel(1);
    let receiver = Mutex::new(receiver);
    // The first file ends only once the third has started, and so the second has ended.
    let convert = |number| match number {
        0 => receiver.lock().unwrap().recv_timeout(Duration::from_secs(600)).is_ok(),
        2 => sender.send(()).is_ok(),
        _ => true,
    };
    let mut finished = Vec::new();
    let finish = |number, is_done| {
        finished.push((number, is_done));
        Ok::<(), ()>(())
    };
    batch(2, 1000).run(&[("in", "out.glb"); 4], convert, finish).unwrap();
    assert_eq!(finished, [0, 1, 2, 3].map(|number| (number, true)));
}

#[test]
fn a_file_that_needs_all_the_memory_or_may_want_anothers_name_is_converted_alone() {
    let folder = tempfile::tempdir().unwrap();
    let [small, large] = [("small", 1), ("large", 1000)].map(|(name, size)| {
        std::fs::write(folder.path().join(name), vec![0; size]).unwrap();
        folder.path().join(name)
    });
    for middle in [(large, "b.glb"), (small.clone(), "a-1.gltf")] {
        let files = [(small.clone(), "a.gltf"), middle, (small.clone(), "c.gltf")];
        assert_eq!(
            overlaps(&batch(3, 1000), &files),
            [[]; 3].map(|none: [usize; 0]| none.to_vec())
        );
    }
}

#[test]
fn an_error_in_finishing_starts_no_further_file() {
    let started = Mutex::new(Vec::new());
    let convert = |number| started.lock().unwrap().push(number);
    assert_eq!(batch(2, 1).run(&[("in", "out.glb"); 9], convert, |number, ()| Err(number)), Err(0));
    assert_eq!(started.into_inner().unwrap(), [0]);
}
