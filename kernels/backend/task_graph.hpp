#pragma once

#include "kernels/backend/array.hpp"

namespace thalweg {

/// Collects the tasks of a team kernel, and which must wait for which.
template <class Task>
struct TaskList {
  /// Makes the task that is added next wait for an earlier one.
  void after(Index task) { predecessors.column.push_back(task); }

  /// Returns the task's number.
  Index add(const Task& task) {
    predecessors.end_row();
    tasks.push_back(task);
    return size_of(tasks) - 1;
  }

  std::vector<Task> tasks;
  Sparsity predecessors;
};

/// A TaskOrder with the arrays that it points to. Tasks are numbered anew, by the longest chain before them,
/// so that a team which takes them in order rarely has to wait.
class TaskSchedule {
 public:
  /// `origin` gets the former number of each task.
  TaskSchedule(Backend& backend, const Sparsity& predecessors, std::vector<Index>& origin);

  const TaskOrder& order() const { return order_; }

 private:
  TaskOrder order_;
  Array<Index> start_, before_;
  Array<std::uint64_t> progress_;
};

/// A list of tasks on a back end, ready for Backend::for_each_team.
template <class Task>
class TaskGraph {
 public:
  TaskGraph(Backend& backend, const TaskList<Task>& list, std::vector<Index> origin = {})
      : schedule_(backend, list.predecessors, origin) {
    std::vector<Task> tasks;
    tasks.reserve(origin.size());
    for (const Index task : origin) tasks.push_back(list.tasks[task]);
    tasks_ = Array<Task>(backend, tasks);
  }

  const TaskOrder& order() const { return schedule_.order(); }
  const Task* tasks() const { return tasks_.data(); }
  Index levels() const { return size_of(order().level_start) - 1; }

 private:
  TaskSchedule schedule_;
  Array<Task> tasks_;
};

}  // namespace thalweg
