# Runs Debian's Redmine on loopback with all its state in one folder: ruby real_redmine.rb FOLDER.
# It reads FOLDER/seed.json, and writes its port and API keys to FOLDER/ready.json.
require 'json'
require 'pathname'

FOLDER = Pathname.new(ARGV.fetch(0))

# Debian looks for an instance's database, log, cache and files under Redmine.root.
module Redmine; end
Redmine.singleton_class.prepend(Module.new { define_method(:root) { FOLDER } })

require '/usr/share/redmine/config/environment'
require 'webrick'

database = ActiveRecord::Base.connection_db_config.database
abort "refusing to use #{database}" unless database.start_with?(FOLDER.to_s)

ActiveRecord::Migration.verbose = false
ActiveRecord::Base.connection.migration_context.migrate
ActiveRecord::Base.descendants.each(&:reset_column_information)
Redmine::DefaultData::Loader.load('en')
Setting.rest_api_enabled = '1'
Setting.notified_events = []

admin = User.find_by_login('admin')
admin.update_columns(must_change_passwd: false)
reader = User.create!(login: 'reader', firstname: 'Test', lastname: 'Reader', mail: 'reader@example.org')
reader.pref.update!(time_zone: 'Tokyo')

projects = { 'widget' => true, 'secret' => false }.to_h do |name, is_public|
  project = Project.create!(name: name, identifier: name, is_public: is_public)
  Member.create!(project: project, user: reader, roles: [Role.find_by_name('Manager')])
  [name, project]
end

JSON.parse(FOLDER.join('seed.json').read).each do |seed|
  project = projects.fetch(seed['project'])
  Issue.insert!({
    id: seed['id'], root_id: seed['id'], lft: 1, rgt: 2, subject: "Title #{seed['id']}",
    project_id: project.id, author_id: admin.id, is_private: seed['is_private'],
    tracker_id: Tracker.find_by_name(seed['tracker']).id,
    status_id: IssueStatus.find_by_name(seed['status']).id,
    priority_id: IssuePriority.default.id,
    category_id: project.issue_categories.find_or_create_by!(name: seed['category']).id,
    **%w[created_on updated_on closed_on].to_h { |key| [key.to_sym, seed[key]&.to_time] }
  })
end

server = WEBrick::HTTPServer.new(BindAddress: '127.0.0.1', Port: 0, AccessLog: [])
server.mount('/', Rack::Handler::WEBrick, Rails.application)
trap('TERM') { server.shutdown }
FOLDER.join('ready.tmp').write({ port: server[:Port], admin: admin.api_key, reader: reader.api_key }.to_json)
FOLDER.join('ready.tmp').rename(FOLDER.join('ready.json'))
server.start
